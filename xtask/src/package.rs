//! `cargo xtask package`: each crate, as a user outside the checkout gets it.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::{CRATES, cargo, package_name};

const VERSION: &str = env!("CARGO_PKG_VERSION");

/// Defining the panic handler fails to compile if anything links `std`.
const WITHOUT_STD: &str =
    "#[panic_handler]\nfn panic(_: &core::panic::PanicInfo) -> ! { loop {} }\n";

pub(crate) fn run() -> Result<()> {
    // The programs below build every package, so cargo need not verify them too.
    let mut package = cargo("package --quiet --allow-dirty --no-verify");
    oracle::run(
        package.args(CRATES.iter().flat_map(|name| ["--package".into(), package_name(name)])),
    )?;
    let scratch = tempfile::tempdir()?;
    let mut patches = String::from("[patch.crates-io]\n");
    for name in CRATES.map(package_name) {
        let archive = oracle::target().join(format!("package/{name}-{VERSION}.crate"));
        oracle::run(Command::new("tar").arg("-xzf").arg(archive).current_dir(&scratch))?;
        patches += &format!("{name} = {{ path = \"../{name}-{VERSION}\" }}\n");
    }

    let (packaged, from_git) = (
        format!("version = \"={VERSION}\""),
        format!("git = \"file://{}\"", oracle::root().display()),
    );
    for (label, source, patches) in
        [("packages", &packaged, patches.as_str()), ("git", &from_git, "")]
    {
        let project = scratch.path().join(label);
        for name in CRATES {
            write_user(&project, name, source, "main.rs", &readme_program(name)?)?;
        }
        fs::write(
            project.join("Cargo.toml"),
            format!("[workspace]\nresolver = \"3\"\nmembers = [\"uses-*\"]\n{patches}"),
        )?;
        for name in CRATES {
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

    let project = scratch.path().join("packages");
    for &name in CRATES.iter().filter(|&&name| name != "robj") {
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

fn in_project(project: &Path, args: &str) -> Result<String> {
    oracle::output(
        cargo(args).current_dir(project).env("CARGO_TARGET_DIR", oracle::target().join("users")),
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
        "robj" => &CRATES,
        "quicklist" => &["sds", "ziplist", "listpack"],
        "ziplist" | "listpack" => &["sds"],
        _ => &[],
    };
    let ours = tree.lines().filter_map(|line| line.strip_prefix("robj-")?.split(' ').next());
    let extra: Vec<&str> =
        ours.filter(|other| *other != name && !allowed.contains(other)).collect();
    ensure!(extra.is_empty(), "{name} pulls in {extra:?}");
    Ok(())
}
