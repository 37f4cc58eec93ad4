//! Reading a process's memory and CPU time, and running work in fresh processes.

use std::process::Command;
use std::sync::Mutex;
use std::time::Duration;
use std::{env, fs, thread};

use anyhow::{Context, Result};
use rustix::time::{ClockId, clock_gettime};

/// The resident bytes of a process that are not mapped from files.
pub fn resident(pid: u32) -> Result<f64> {
    status_bytes(pid, "RssAnon:")
}

/// The most bytes that a process has had resident, with its program and its libraries.
pub fn peak_resident(pid: u32) -> Result<f64> {
    status_bytes(pid, "VmHWM:")
}

fn status_bytes(pid: u32, label: &str) -> Result<f64> {
    let status = fs::read_to_string(format!("/proc/{pid}/status"))
        .context("measuring memory needs Linux's /proc")?;
    let line =
        status.lines().find_map(|line| line.strip_prefix(label)).context(label.to_owned())?;
    Ok(line.trim_end_matches("kB").trim().parse::<f64>()? * 1024.0)
}

/// The nanoseconds that this thread has run for, in the kernel too.
pub fn thread_nanos() -> f64 {
    let time = clock_gettime(ClockId::ThreadCPUTime);
    time.tv_sec as f64 * 1e9 + time.tv_nsec as f64
}

/// The nanoseconds that all threads of a process have run for, in the kernel too. The kernel counts
/// a thread's time when it stops running, so this first gives the process a moment to fall idle.
pub fn idle_process_nanos(pid: u32) -> Result<f64> {
    thread::sleep(Duration::from_millis(2));
    let mut nanos = 0.0;
    for task in fs::read_dir(format!("/proc/{pid}/task")).context("CPU time needs Linux's /proc")? {
        let counts = fs::read_to_string(task?.path().join("schedstat"))?;
        nanos += counts.split(' ').next().unwrap_or_default().parse::<f64>()?;
    }
    Ok(nanos)
}

/// What a child printed: a label, a tab and a number on each line.
#[derive(Debug)]
pub struct Printed(String);

impl Printed {
    /// Prints one such line.
    pub fn line(label: &str, value: f64) {
        println!("{label}\t{value:.2}");
    }

    /// The number after `label`.
    pub fn get(&self, label: &str) -> Result<f64> {
        let value = self.0.lines().find_map(|line| line.strip_prefix(label)?.strip_prefix('\t'));
        Ok(value.with_context(|| format!("the child printed no {label:?}"))?.parse()?)
    }
}

/// Runs this program again as `--alone ARGS`.
pub fn alone(args: &[&str]) -> Result<Printed> {
    oracle::output(Command::new(env::current_exe()?).arg("--alone").args(args)).map(Printed)
}

/// Does `work` for each of `jobs` on two threads, and returns the results in order. It is for
/// figures that a busy neighbour does not change.
pub fn two_at_a_time<J: Sync, T: Send>(
    jobs: &[J],
    work: impl Fn(&J) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    let (waiting, done) = (Mutex::new(jobs.iter().enumerate()), Mutex::new(Vec::new()));
    let take = || waiting.lock().expect("no worker panics").next();
    thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| {
                while let Some((index, job)) = take() {
                    let result = work(job);
                    done.lock().expect("no worker panics").push((index, result));
                }
            });
        }
    });
    let mut done = done.into_inner().expect("no worker panics");
    done.sort_by_key(|&(index, _)| index);
    done.into_iter().map(|(_, result)| result).collect()
}
