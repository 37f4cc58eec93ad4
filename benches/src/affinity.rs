//! Choosing the cores that the contenders run on.
//!
//! The cores of a virtual machine slow down at different times, as their neighbours get busy. Left
//! alone, the server runs on one and we on another, and a ratio measures that.

use anyhow::Result;
#[cfg(target_os = "linux")]
use rustix::thread::{CpuSet, Pid, sched_getaffinity, sched_getcpu, sched_setaffinity};

/// Runs `work` with this thread and the main thread of `server` on the same core.
#[cfg(target_os = "linux")]
pub fn on_one_core<T>(server: Option<u32>, work: impl FnOnce() -> Result<T>) -> Result<T> {
    let server = server.and_then(|pid| Pid::from_raw(pid as i32));
    let confine = |cores: &CpuSet| {
        sched_setaffinity(None, cores)?;
        server.map_or(Ok(()), |server| sched_setaffinity(Some(server), cores))
    };
    let (all, mut one) = (sched_getaffinity(None)?, CpuSet::new());
    one.set(sched_getcpu());
    confine(&one)?;
    let result = work();
    // If the work failed because the server died, that is the error to show.
    let freed = confine(&all);
    result.and_then(|value| Ok(freed.map(|()| value)?))
}

/// Runs `work`. The server runs only on Linux, so there is nothing to share a core with.
#[cfg(not(target_os = "linux"))]
pub fn on_one_core<T>(_: Option<u32>, work: impl FnOnce() -> Result<T>) -> Result<T> {
    work()
}

/// What a thread does while a stream of commands is timed.
#[derive(Clone, Copy, Debug)]
pub enum Role {
    /// It runs the commands. All contenders do that on the same core.
    Measured,
    /// It sends them and takes the replies, on another core if there is one.
    Feeder,
}

/// The cores that this thread may use. Dropping it gives the thread all of them again.
#[derive(Debug)]
pub struct Cores {
    #[cfg(target_os = "linux")]
    all: CpuSet,
}

#[cfg(target_os = "linux")]
impl Cores {
    /// Notes the cores.
    pub fn new() -> Result<Self> {
        Ok(Self { all: sched_getaffinity(None)? })
    }

    /// Moves the main thread of `process`, or else this thread, to the core for `role`.
    pub fn assign(&self, process: Option<u32>, role: Role) -> Result<()> {
        let mut allowed = (0..CpuSet::MAX_CPU).filter(|&core| self.all.is_set(core));
        let core = match role {
            Role::Measured => allowed.next_back(),
            Role::Feeder => allowed.next(),
        };
        let mut one = CpuSet::new();
        one.set(core.unwrap_or_default());
        Ok(sched_setaffinity(process.and_then(|pid| Pid::from_raw(pid as i32)), &one)?)
    }
}

#[cfg(target_os = "linux")]
impl Drop for Cores {
    fn drop(&mut self) {
        _ = sched_setaffinity(None, &self.all);
    }
}

#[cfg(not(target_os = "linux"))]
impl Cores {
    /// Only Linux lets a program choose cores.
    pub fn new() -> Result<Self> {
        Ok(Self {})
    }

    /// Does nothing.
    pub fn assign(&self, _: Option<u32>, _: Role) -> Result<()> {
        Ok(())
    }
}

#[cfg(target_os = "linux")]
#[test]
fn work_has_one_core_and_the_rest_come_back() {
    let cores = || rustix::thread::sched_getaffinity(None).unwrap().count();
    let before = cores();
    assert_eq!(on_one_core(None, || Ok(cores())).unwrap(), 1);
    assert_eq!(cores(), before);
}
