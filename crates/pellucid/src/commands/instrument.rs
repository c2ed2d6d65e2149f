use std::fs;
use std::path::{Path, PathBuf};

use pellucid_instrument::{AheadOfTime, Hooks, Selection, bundle};
use pellucid_syntax::relative_path;

use super::Outcome;
use crate::console::{self, count};
use crate::destination::replace_file;
use crate::error::{Error, on_file};
use crate::execution::Files;

const RUNTIME: &str = "pellucid-runtime.js";

/// Write an instrumented copy of a file or a folder, for a page or any engine. Runs none of its code
#[derive(clap::Args)]
#[command(after_help = "Example: pellucid instrument site -o site-traced --analysis trace.js")]
pub struct Arguments {
    path: PathBuf,
    /// The folder for the copy
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// An analysis to put into the runtime's file
    #[arg(long, value_name = "FILE")]
    analysis: Vec<PathBuf>,
    /// Emit only these callbacks, for speed [default: all]
    #[arg(long, value_name = "NAME,...")]
    hooks: Option<Hooks>,
    #[command(flatten)]
    files: Files,
}

pub fn run(arguments: &Arguments) -> Result<Outcome, Error> {
    let selection = arguments.files.selection()?;
    let input = on_file(&arguments.path, arguments.path.canonicalize())?;
    let root = if input.is_dir() { &input } else { input.parent().unwrap_or(&input) };
    let analyses = arguments.analysis.iter().map(|file| on_file(file, fs::read_to_string(file)));
    let runtime = bundle(&analyses.collect::<Result<Vec<_>, _>>()?);
    on_file(&arguments.output, fs::create_dir_all(&arguments.output))?;
    let output = on_file(&arguments.output, arguments.output.canonicalize())?;
    if root.starts_with(&output) {
        return Err(Error::Usage(format!("{} holds the originals; name another folder", arguments.output.display())));
    }

    let mut instrumenter = AheadOfTime::new(arguments.hooks.unwrap_or(Hooks::all()), None);
    let walk = walkdir::WalkDir::new(&input).follow_links(true).sort_by_file_name().into_iter();
    for entry in walk.filter_entry(|entry| entry.path() != output && entry.file_name() != ".git") {
        let entry = match entry {
            Ok(entry) if entry.file_type().is_file() => entry,
            Ok(_) => continue,
            Err(cause) => {
                console::remark(format_args!("remark: not copied: {cause}"));
                continue;
            }
        };
        let (file, name) = (entry.path(), relative_path(entry.path(), root));
        let copy = output.join(entry.path().strip_prefix(root).unwrap_or(Path::new(&name)));
        if let Some(folder) = copy.parent() {
            on_file(folder, fs::create_dir_all(folder))?;
        }
        let rewritten = rewrite(&mut instrumenter, &selection, file, &name);
        let compiled = compiled_name(&copy);
        if let Some(text) = &rewritten {
            replace_file(compiled.as_ref().unwrap_or(&copy), |out| out.write_all(text.as_bytes()))?;
        }
        if rewritten.is_none() || compiled.is_some() {
            let mut original = on_file(file, fs::File::open(file))?;
            replace_file(&copy, |out| std::io::copy(&mut original, out).map(drop))?;
        }
        on_file(&copy, fs::metadata(file).and_then(|original| fs::set_permissions(&copy, original.permissions())))?;
    }
    replace_file(&output.join(RUNTIME), |out| out.write_all(runtime.as_bytes()))?;
    console::remark(format_args!("Instrumented {}.", count(instrumenter.scripts() as usize, "script")));
    Ok(Outcome::Fine)
}

/// For TypeScript or JSX, the name that a compiler would give it.
fn compiled_name(file: &Path) -> Option<PathBuf> {
    let extension = match file.extension()?.to_str()? {
        _ if file.file_name()?.to_string_lossy().contains(".d.") => return None,
        "ts" | "tsx" | "jsx" => "js",
        "mts" => "mjs",
        "cts" => "cjs",
        _ => return None,
    };
    Some(file.with_extension(extension))
}

/// The instrumented text, or `None` for a file that is copied as it is. `name` is its path within the copy.
fn rewrite(instrumenter: &mut AheadOfTime, selection: &Selection, file: &Path, name: &str) -> Option<String> {
    let complain =
        |cause: &dyn std::fmt::Display| console::remark(format_args!("remark: {name} is not instrumented: {cause}"));
    let compiled = compiled_name(file).filter(|compiled| !compiled.exists());
    match compiled.as_deref().unwrap_or(file).extension()?.to_str()? {
        "js" | "cjs" | "mjs" if selection.has(file) => {
            let source = pellucid_workspace::read_source(file).inspect_err(|cause| complain(cause)).ok()?;
            instrumenter
                .file(name, source.text(), source.is_declared_module())
                .inspect_err(|cause| complain(cause))
                .ok()
        }
        "html" | "htm" => {
            let page = fs::read_to_string(file).inspect_err(|cause| complain(cause)).ok()?;
            let runtime = "../".repeat(name.matches('/').count()) + RUNTIME;
            Some(instrumenter.page(name, &page, &runtime, selection.has(file)))
        }
        _ => None,
    }
}
