//! Gets the graph library of the HTML report from npm, as package-lock.json pins it.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, io};

const SCRIPTS: [&str; 2] = ["cytoscape/dist/cytoscape.min.js", "cytoscape-dagre/dist/cytoscape-dagre.min.js"];

fn main() -> io::Result<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("Cargo sets it"));
    let root = Path::new("../../..");
    println!("cargo::rerun-if-changed=../../../package-lock.json");
    let library = install(root, &out).unwrap_or_else(|cause| {
        println!(
            "cargo::warning=the HTML report will have lists but no drawing: cannot install its graph library: {cause}"
        );
        // A file that does not exist counts as changed, so the next build tries again.
        println!("cargo::rerun-if-changed={}", out.join("node_modules").join(SCRIPTS[0]).display());
        String::new()
    });
    fs::write(out.join("graph-library.js"), library)
}

fn install(root: &Path, out: &Path) -> io::Result<String> {
    for name in ["package.json", "package-lock.json"] {
        fs::copy(root.join(name), out.join(name))?;
    }
    let mut npm = Command::new(if cfg!(windows) { "npm.cmd" } else { "npm" });
    npm.args(["ci", "--omit=dev", "--ignore-scripts", "--no-audit", "--no-fund", "--prefer-offline"]);
    npm.args(["--fetch-retries=1", "--fetch-retry-mintimeout=1000", "--fetch-timeout=30000"]);
    if !npm.current_dir(out).stdout(Stdio::null()).status()?.success() {
        return Err(io::Error::other("`npm ci` has failed"));
    }
    let read =
        |script| Ok(fs::read_to_string(out.join("node_modules").join(script))?.replace("//# sourceMappingURL", "//"));
    Ok(SCRIPTS.into_iter().map(read).collect::<io::Result<Vec<_>>>()?.join("\n;"))
}
