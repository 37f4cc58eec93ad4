//! What `cargo xtask bench` runs: measures everything, prints the table, and writes JSON and plots.

use std::process::{Command, ExitCode};
use std::time::Instant;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use benches::affinity::on_one_core;
use benches::data::applications;
use benches::figures::Figures;
use benches::redis::Redis;
use benches::suites::Pace;
use benches::{
    alone, cache, costs, datasets, families, files, footprint, grid, latency, output, pauses,
    pipeline, plots, rows, servers, snapshot, suites, summary, tools,
};
use lexopt::prelude::*;
use oracle::Binary;
use robj::Profile;

#[derive(Default)]
struct Options {
    filter: String,
    quick: bool,
    check: bool,
    publish: bool,
    costs: bool,
}

impl Options {
    fn rounds(&self, pace: Pace) -> usize {
        match (pace, self.quick) {
            (Pace::Fast, false) => 15,
            (Pace::Slow, false) | (Pace::Fast, true) => 5,
            (Pace::Tenfold, false) => 3,
            (Pace::Slow | Pace::Tenfold, true) => 1,
        }
    }
}

type Task<'a> = (String, Box<dyn Fn(&mut Figures) -> Result<()> + 'a>);

fn main() -> Result<ExitCode> {
    let (mut options, mut args) = (Options::default(), lexopt::Parser::from_env());
    while let Some(arg) = args.next()? {
        match arg {
            Long("quick") => options.quick = true,
            Long("check") => options.check = true,
            Long("publish") => options.publish = true,
            Long("costs") => options.costs = true,
            Long("alone") => {
                let words = args.raw_args()?.map(|word| word.string());
                let words = words.collect::<Result<Vec<_>, _>>()?;
                alone::run(&Vec::from_iter(words.iter().map(String::as_str)))?;
                return Ok(ExitCode::SUCCESS);
            }
            Value(filter) if options.filter.is_empty() => options.filter = filter.string()?,
            _ => return Err(arg.unexpected().into()),
        }
    }
    ensure!(
        !options.publish || (!options.quick && !options.costs && options.filter.is_empty()),
        "only a whole, full run can be published"
    );

    let (mut setup, mut missing) = (vec![machine()?], Vec::new());
    let mut note_missing = |what: &str, error: anyhow::Error| {
        missing.push(format!("{what} is missing, so its rows are left out: {error:#}"))
    };
    let fetch = |profile: Profile| {
        Binary::fetch(profile).map_err(|error| note_missing(profile.name(), error)).ok()
    };
    let binaries: Vec<Binary> =
        [Profile::Redis82, Profile::Valkey91].into_iter().filter_map(fetch).collect();
    let redis_binary = binaries.iter().find(|binary| binary.profile == Profile::Redis82);
    let redis = redis_binary.filter(|_| !options.costs).and_then(|binary| {
        Redis::start(binary).map_err(|error| note_missing("Redis's C", error)).ok()
    });
    let describe = |binary: &Binary| {
        binary
            .version
            .split(' ')
            .filter(|word| !word.starts_with(['s', 'b']))
            .collect::<Vec<_>>()
            .join(" ")
    };
    setup.extend(binaries.iter().map(describe).chain(missing.clone()));

    let (figures, rows) = if options.costs {
        let (redis, mut figures) =
            (redis_binary.context("--costs needs Redis")?, Figures::default());
        let rows = costs::measure(redis, &options.filter, &mut figures)?;
        (figures, rows)
    } else {
        let figures = measure(&options, &binaries, redis_binary, redis.as_ref())?;
        let rows = rows::rows(&figures);
        (figures, rows)
    };
    let setup_list: String = setup.iter().map(|line| format!("- {line}\n")).collect();
    let (table, verdict) = (setup_list + &output::markdown(&rows), output::verdict(&rows));
    let lines = summary::lines(&rows);
    let headlines = if lines.is_empty() { String::new() } else { summary::markdown(&lines) };

    let folder = oracle::target().join(if options.costs { "costs" } else { "bench" });
    _ = fs::remove_dir_all(&folder);
    fs::create_dir_all(&folder)?;
    fs::write(folder.join("results.json"), output::json(&setup, &rows, &figures).to_string())?;
    plots::write(&folder, &rows, &figures)?;
    if options.publish {
        ensure!(missing.is_empty(), "a run without every peer cannot be published");
        let docs = oracle::root().join("docs/src/figures");
        let image = |[file, title]: [&str; 2]| format!("\n![{title}](figures/{file})\n");
        let images: String = plots::write(&docs, &rows, &figures)?.into_iter().map(image).collect();
        fs::write(docs.join("results.txt"), format!("{verdict}.\n\n{table}"))?;
        fs::write(docs.join("plots.txt"), images)?;
        fs::write(docs.join("summary.txt"), &headlines)?;
        put_in_readme(&headlines)?;
        plots::summary(&docs.join("summary.svg"), &lines)?;
    }
    println!("\n{table}\n{headlines}\nEvery figure is in {}\n{verdict}", folder.display());
    let failed = rows.iter().any(|row| row.meets_target() == Some(false));
    Ok(if options.check && failed { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

/// Replaces the one table in the README's section on figures.
fn put_in_readme(table: &str) -> Result<()> {
    let path = oracle::root().join("README.md");
    let (readme, heading) = (fs::read_to_string(&path)?, table.lines().next().unwrap_or_default());
    let (before, rest) =
        readme.split_once(heading).context("the README has no table of figures")?;
    let (_, after) = rest.split_once("\n\n").context("nothing follows the README's figures")?;
    Ok(fs::write(path, format!("{before}{table}\n{after}"))?)
}

fn machine() -> Result<String> {
    let cpu = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let cpu = cpu
        .lines()
        .find_map(|line| line.strip_prefix("model name")?.split(": ").nth(1))
        .unwrap_or(env::consts::ARCH);
    let rustc = oracle::output(Command::new("rustc").arg("--version"))?;
    let libc = oracle::output(Command::new("getconf").arg("GNU_LIBC_VERSION"))
        .unwrap_or(env::consts::OS.into());
    let (cores, rustc) =
        (std::thread::available_parallelism()?, rustc.split(" (").next().unwrap_or_default());
    Ok(format!(
        "{cpu}, {cores} cores; {rustc}, release profile; Rust uses the system allocator of {}",
        libc.trim()
    ))
}

fn measure(
    options: &Options,
    binaries: &[Binary],
    redis_binary: Option<&Binary>,
    redis: Option<&Redis>,
) -> Result<Figures> {
    let slow_rounds = options.rounds(Pace::Slow);
    let mut tasks: Vec<Task<'_>> = Vec::new();
    for suite in suites::all()
        .into_iter()
        .filter(|suite| !(options.quick && suite.pace == Pace::Tenfold && suite.size > 1 << 20))
    {
        tasks.push((
            format!("{} {}", suite.name, suite.size),
            Box::new(move |figures| {
                on_one_core(redis.map(Redis::pid), || {
                    suite.run(redis, options.rounds(suite.pace), figures)
                })
            }),
        ));
    }
    let latency_peer = redis.filter(|_| !options.quick);
    tasks.push((
        "dict latency".into(),
        Box::new(move |figures| latency::measure(latency_peer, slow_rounds.max(2), figures)),
    ));
    tasks.extend(redis_binary.map(|binary| -> Task<'_> {
        ("load".into(), Box::new(|figures| servers::load(binary, slow_rounds.max(3), figures)))
    }));
    let [smaller, larger] = servers::SIZES;
    let largest = if options.quick { smaller } else { larger };
    for dataset in datasets::ALL {
        tasks.push((
            format!("memory of {}", dataset.name),
            Box::new(move |figures| servers::memory(&dataset, largest, binaries, figures)),
        ));
    }
    tasks.push((
        "heap peak and heap after removals".into(),
        Box::new(|figures| heap("structures", figures)),
    ));
    tasks.extend(application_tasks(options, binaries, redis_binary));

    let names: Vec<String> = tasks.iter().map(|(name, _)| name.clone()).collect();
    tasks.retain(|(name, _)| name.contains(&options.filter));
    ensure!(!tasks.is_empty(), "the filter matches none of: {}", names.join(", "));
    let (mut figures, start) = (Figures::default(), Instant::now());
    for (number, (name, task)) in tasks.iter().enumerate() {
        eprintln!("[{:>2}/{}] {:>4} s  {name}", number + 1, tasks.len(), start.elapsed().as_secs());
        task(&mut figures)?;
    }
    Ok(figures)
}

/// The work on application-shaped data.
fn application_tasks<'a>(
    options: &'a Options,
    binaries: &'a [Binary],
    redis: Option<&'a Binary>,
) -> Vec<Task<'a>> {
    let pick = |quick: usize, full: usize| if options.quick { quick } else { full };
    let mut tasks: Vec<Task<'a>> = Vec::new();
    let sizes = &servers::SIZES[..pick(1, 2)];
    for data in applications::ALL.iter().chain(families::memory()) {
        tasks.push((
            format!("applications: {}", data.id),
            Box::new(move |figures| footprint::measure(data, sizes, binaries, figures)),
        ));
    }
    tasks.push(("heap_bytes".into(), Box::new(|figures| heap("counted", figures))));
    let step = pick(4, 1);
    tasks.push(("grid".into(), Box::new(move |figures| grid::measure(binaries, step, figures))));
    let (size, runs) = (pauses::SIZES[pick(0, 1)], 2);
    for large in &pauses::ALL {
        tasks.push((
            format!("pauses: {}", large.name),
            Box::new(move |figures| large.measure_pauses(size, runs, redis, figures)),
        ));
        tasks.push((
            format!("drops: {}", large.name),
            Box::new(move |figures| large.measure_drops(size, runs, figures)),
        ));
    }
    let (rounds, shrink) = (pick(3, 5), pick(5, 1));
    for group in pipeline::GROUPS.iter().chain(families::groups()) {
        tasks.push((
            group.name(),
            Box::new(move |figures| group.measure(binaries, rounds, shrink, figures)),
        ));
    }
    if let Some(redis) = redis {
        let rounds = pick(1, 3);
        tasks.push((
            "load and save".into(),
            Box::new(move |figures| files::measure(redis, rounds, figures)),
        ));
        let limit = cache::LIMITS[pick(0, 1)];
        tasks.push((
            "cache: misses".into(),
            Box::new(move |figures| cache::measure(redis, limit, figures)),
        ));
    }
    let bytes = tools::SIZES[pick(0, 1)];
    tasks.push((
        "inspect and export".into(),
        Box::new(move |figures| tools::measure(bytes, figures)),
    ));
    let keys = snapshot::SIZES[pick(0, 1)];
    tasks.push((
        "cache: snapshot".into(),
        Box::new(move |figures| snapshot::measure(keys, runs, figures)),
    ));
    tasks
}

fn heap(part: &str, figures: &mut Figures) -> Result<()> {
    for line in
        oracle::output(Command::new(env::current_exe()?.with_file_name("heap")).arg(part))?.lines()
    {
        let [what, who, value] =
            line.split('\t').collect::<Vec<_>>().try_into().ok().context("a malformed line")?;
        figures.add(what, who, value.parse()?);
    }
    Ok(())
}
