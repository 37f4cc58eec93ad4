//! Keeping the contenders on one core.
//!
//! The cores of a virtual machine slow down at different times, as their neighbours get busy. Left
//! alone, the server runs on one and we on another, and a ratio measures that.

use anyhow::Result;

/// Runs `work` with this thread and the main thread of `server` on the same core.
#[cfg(target_os = "linux")]
pub fn on_one_core<T>(server: Option<u32>, work: impl FnOnce() -> Result<T>) -> Result<T> {
    use rustix::thread::{CpuSet, Pid, sched_getaffinity, sched_getcpu, sched_setaffinity};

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

#[cfg(target_os = "linux")]
#[test]
fn work_has_one_core_and_the_rest_come_back() {
    let cores = || rustix::thread::sched_getaffinity(None).unwrap().count();
    let before = cores();
    assert_eq!(on_one_core(None, || Ok(cores())).unwrap(), 1);
    assert_eq!(cores(), before);
}
