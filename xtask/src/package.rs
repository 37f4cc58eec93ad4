//! `cargo xtask package`: each crate, as a user outside the checkout gets it.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::{LIBRARIES, cargo, lower_crates, package_args, package_name};

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Defining the panic handler fails to compile if anything links `std`.
const WITHOUT_STD: &str =
    "#[panic_handler]\nfn panic(_: &core::panic::PanicInfo) -> ! { loop {} }\n";

pub(crate) fn run() -> Result<()> {
    // The programs below build every package, so cargo need not verify them too.
    let mut package = cargo("package --quiet --allow-dirty --no-verify");
    let published = || LIBRARIES.into_iter().chain(["packed", "cli"]);
    oracle::run(package.args(package_args(published())))?;
    let scratch = tempfile::tempdir()?;
    let mut patches = String::from("[patch.crates-io]\n");
    for name in published().map(package_name) {
        let archive = oracle::target().join(format!("package/{name}-{VERSION}.crate"));
        oracle::run(Command::new("tar").arg("-xzf").arg(archive).current_dir(&scratch))?;
        if name != package_name("cli") {
            let folder = scratch.path().join(format!("{name}-{VERSION}"));
            patches += &format!("{name} = {{ path = {folder:?} }}\n");
        }
    }

    let url = format!("file://{}", oracle::root().display());
    let (packaged, from_git) = (format!("version = \"={VERSION}\""), format!("git = {url:?}"));
    for (label, source, patches) in
        [("packages", &packaged, patches.as_str()), ("git", &from_git, "")]
    {
        let project = scratch.path().join(label);
        for name in LIBRARIES {
            write_user(&project, name, source, "main.rs", &readme_program(name)?)?;
        }
        fs::write(
            project.join("Cargo.toml"),
            format!("[workspace]\nresolver = \"3\"\nmembers = [\"uses-*\"]\n{patches}"),
        )?;
        for name in LIBRARIES {
            in_project(&project, &format!("run --quiet --package uses-{name}"))?;
            check_dependencies(
                name,
                &in_project(
                    &project,
                    &format!("tree --edges normal --prefix none --package uses-{name}"),
                )?,
            )?;
        }
        println!("ok      a program for each crate builds and runs against the {label}");
    }

    let config = scratch.path().join("patches.toml");
    fs::write(&config, &patches)?;
    let (config, cli) = (config.display(), package_name("cli"));
    install_command(
        scratch.path(),
        [format!("--path={cli}-{VERSION}"), format!("--config={config}")],
    )?;
    println!("ok      the robj command installs from the packages, and runs");
    install_command(scratch.path(), [format!("--git={url}"), cli])?;
    println!("ok      the robj command installs from git, and runs");

    let project = scratch.path().join("packages");
    for name in lower_crates() {
        fs::remove_file(project.join(format!("uses-{name}/src/main.rs")))?;
        let library = format!("#![no_std]\nextern crate {name};\n{WITHOUT_STD}");
        write_user(
            &project,
            name,
            &format!("{packaged}, default-features = false"),
            "lib.rs",
            &library,
        )?;
        in_project(&project, &format!("check --quiet --package uses-{name}"))?;
    }
    println!("ok      the lower crates build without std");
    Ok(())
}

/// Installs the `robj` command from `source`, working in `scratch`, and has it check two files.
fn install_command(scratch: &Path, source: [String; 2]) -> Result<()> {
    let root = tempfile::tempdir_in(scratch)?;
    let mut install = cargo("install --quiet --debug");
    install.args(source).arg("--root").arg(root.path()).current_dir(scratch);
    install.env("CARGO_PROFILE_DEV_DEBUG", "0");
    oracle::output(install.arg("--target-dir").arg(oracle::target().join("users")))?;

    let robj = || Command::new(root.path().join("bin/robj"));
    let version = oracle::output(robj().arg("--version"))?;
    ensure!(version.contains(VERSION), "the command says that it is {version}");
    let (mut db, mut bytes, file) = (robj::Db::new(), Vec::new(), root.path().join("dump.rdb"));
    db.execute(&["SET", "greeting", "hello"]);
    db.save_to(&mut bytes, Default::default())?;
    fs::write(&file, &bytes)?;
    oracle::output(robj().arg("check").arg(&file))?;
    fs::write(&file, &bytes[..bytes.len() - 10])?;
    ensure!(
        oracle::output(robj().arg("check").arg(&file)).is_err(),
        "the command passed a cut file"
    );
    Ok(())
}

fn in_project(project: &Path, args: &str) -> Result<String> {
    oracle::output(
        cargo(args)
            .current_dir(project)
            .env("CARGO_TARGET_DIR", oracle::target().join("users"))
            .env("CARGO_PROFILE_DEV_DEBUG", "0"),
    )
}

/// Writes a package that depends on the crate `name` alone.
fn write_user(project: &Path, name: &str, source: &str, file: &str, code: &str) -> Result<()> {
    let folder = project.join(format!("uses-{name}"));
    fs::create_dir_all(folder.join("src"))?;
    let dependency = format!("{} = {{ {source} }}", package_name(name));
    fs::write(
        folder.join("Cargo.toml"),
        format!(
            "[package]\nname = \"uses-{name}\"\nedition = \"2024\"\n[dependencies]\n{dependency}\n"
        ),
    )?;
    Ok(fs::write(folder.join("src").join(file), code)?)
}

/// The example in a crate's README, as a program.
fn readme_program(name: &str) -> Result<String> {
    let readme = fs::read_to_string(oracle::root().join(format!("crates/{name}/README.md")))?;
    let example = readme
        .split("```")
        .find_map(|block| block.strip_prefix("rust"))
        .context("the README has no example")?;
    let body: Vec<&str> = example.lines().filter(|line| !line.starts_with("# ")).collect();
    Ok(format!(
        "fn main() -> Result<(), Box<dyn std::error::Error>> {{\n{}\nOk(())\n}}\n",
        body.join("\n")
    ))
}

/// Checks that a crate pulls in no more of the workspace than it builds on.
fn check_dependencies(name: &str, tree: &str) -> Result<()> {
    let allowed: &[&str] = match name {
        "robj" => &[&LIBRARIES[..], &["packed"]].concat(),
        "quicklist" => &["sds", "packed", "ziplist", "listpack"],
        "ziplist" | "listpack" => &["sds", "packed"],
        _ => &[],
    };
    let ours = tree.lines().filter_map(|line| line.strip_prefix("robj-")?.split(' ').next());
    let extra: Vec<&str> =
        ours.filter(|other| *other != name && !allowed.contains(other)).collect();
    ensure!(extra.is_empty(), "{name} pulls in {extra:?}");
    Ok(())
}
