use std::path::Path;

use pellucid_models::Models;
use pellucid_report::sample;
use pellucid_sample::{Input, Library, Root, Sampler, Sketch, Target};
use pellucid_sandbox::{Engine, Failure};

use super::{Format, Outcome};
use crate::console;
use crate::error::{Error, on_file};
use crate::input::embedded_engine;

/// Show what an opaque function does on abstract values. It runs the function: in a sandbox, unless the engine is Node
#[derive(clap::Args)]
#[command(
    after_help = "A VALUE is a type, as in `string`, `1 | null`, `number[]` and `{a: natural}`, or else JavaScript.\n\n\
    Example: pellucid sample String.prototype.slice --this string --arg natural"
)]
pub struct Arguments {
    /// A built-in such as Math.max, or FILE#EXPORT
    target: String,
    /// The receiver [default: the object that holds the function]
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    this: Option<String>,
    /// The next argument
    #[arg(long, value_name = "VALUE", allow_hyphen_values = true)]
    arg: Vec<String>,
    /// Call it with `new`
    #[arg(long)]
    new: bool,
    #[arg(long, value_enum, default_value = "sandbox")]
    engine: EngineName,
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum EngineName {
    /// ECMAScript alone, with no files, network or processes
    Sandbox,
    /// Your Node, with its modules and native add-ons, and no protection
    Node,
}

pub fn run(arguments: &Arguments) -> Result<Outcome, Error> {
    let input = Input {
        this: arguments.this.as_deref().map(Sketch::of_user),
        arguments: arguments.arg.iter().map(|text| Sketch::of_user(text)).collect(),
    };
    let name = arguments.target.as_str();
    let complaint = |cause: &dyn std::fmt::Display| Error::Usage(format!("{name}: {cause}"));
    if name.contains(".prototype.") && input.this.is_none() {
        return Err(complaint(&"a method needs --this"));
    }
    let path = |text: &str| text.split('.').filter(|name| !name.is_empty()).map(str::to_owned).collect();
    let target = |root, text| Target { root, path: path(text), is_new: arguments.new, ..Target::default() };
    let call = |engine, library: &Library, target| {
        Sampler::new(engine, library).call(&target, &input).map(std::sync::Arc::unwrap_or_clone)
    };
    let is_file = name.ends_with(".node") || Path::new(name).is_file();
    let outcome: Result<_, Failure> = match (arguments.engine, name.rsplit_once('#').or(is_file.then_some((name, ""))))
    {
        (EngineName::Node, Some((file, export))) => {
            let file = on_file(Path::new(file), Path::new(file).canonicalize())?;
            call(Engine::Node, &Library::default(), target(Root::Required(file.display().to_string()), export))
        }
        (EngineName::Node, None) if name.starts_with("node:") => {
            let (module, export) = name.split_once('.').unwrap_or((name, ""));
            call(Engine::Node, &Library::default(), target(Root::Required(module.to_owned()), export))
        }
        (EngineName::Node, None) => call(Engine::Node, &Library::default(), target(Root::Global, name)),
        (EngineName::Sandbox, _)
            if name.starts_with("node:") || name.split('#').next().is_some_and(|file| file.ends_with(".node")) =>
        {
            return Err(complaint(&"the sandbox has only ECMAScript; use --engine node"));
        }
        (EngineName::Sandbox, Some((file, export))) => {
            let root =
                if export == "default" || export.starts_with("default.") { Root::Namespace } else { Root::Exports };
            call(
                embedded_engine().ok_or_else(|| complaint(&"cannot start the sandbox"))?,
                &crate::target::library(Path::new(file))?,
                target(root, export),
            )
        }
        (EngineName::Sandbox, None) => Models::new(
            &Default::default(),
            pellucid_models::Samplers::new(embedded_engine(), Default::default()),
            Default::default(),
            false,
        )
        .call_builtin(name, arguments.new, &input),
    };
    let outcome = outcome.map_err(|cause| complaint(&cause))?;
    console::print(|out| match arguments.format {
        Format::Text => sample::write_text(out, name, &input, &outcome),
        Format::Json => sample::write_json(out, &input, &outcome),
    })?;
    Ok(Outcome::Fine)
}
