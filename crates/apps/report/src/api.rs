//! The formats of `api`.

use std::collections::BTreeMap;
use std::io::{self, Write};

use pellucid_queries::api::{CallSites, Capability, Stub, Stubs, Surface, Use};
use serde_json::{Value, json};

use crate::{JSON_VERSION, Places, printable};

/// The use of the capability that is best known and nearest to an entry.
fn witness<'s>(surface: &'s Surface, paths: &[String]) -> Option<&'s Use> {
    surface
        .uses
        .iter()
        .filter(|it| paths.contains(&it.path))
        .min_by_key(|it| (it.is_guessed, it.way.as_ref().map_or(usize::MAX, |(_, edges)| edges.len())))
}

pub fn write_text(out: &mut dyn Write, surface: &Surface, places: &Places) -> io::Result<()> {
    for (title, is_of_host) in [("Libraries", false), ("Host", true)] {
        let uses: Vec<&Use> = surface.uses.iter().filter(|it| it.is_of_host == is_of_host).collect();
        let width = uses.iter().map(|it| it.path.chars().count().min(60)).max().unwrap_or(0);
        writeln!(out, "{title}{}", if uses.is_empty() { ": none" } else { "" })?;
        for it in uses {
            let more = if it.count > 1 { format!(" and {} more", it.count - 1) } else { String::new() };
            writeln!(
                out,
                "  {:width$}  {}{more}{}",
                printable(&it.path),
                places.address(it.location),
                if it.is_guessed { " [guess]" } else { "" }
            )?;
        }
        writeln!(out)?;
    }
    writeln!(out, "Capabilities{}", if surface.capabilities.is_empty() { ": none" } else { "" })?;
    for (capability, paths) in &surface.capabilities {
        writeln!(out, "  {}: {}", capability.name(), printable(&paths.join(", ")))?;
        let Some(it) = witness(surface, paths) else { continue };
        match &it.way {
            Some((entry, edges)) => {
                let mut way = Vec::new();
                crate::graph::write_path(&mut way, *entry, edges, places)?;
                for line in String::from_utf8_lossy(&way).lines() {
                    writeln!(out, "    {line}")?;
                }
            }
            None => writeln!(out, "    (no call path from an entry)")?,
        }
        writeln!(out, "      -> {} at {}", printable(&it.path), places.address(it.location))?;
    }
    Ok(())
}

pub fn write_json(out: &mut dyn Write, surface: &Surface, places: &Places) -> io::Result<()> {
    let function = |id| json!({ "name": places.function_name(id), "at": places.range(places.function_location(id)) });
    let way = |it: &Use| {
        it.way.as_ref().map(|(entry, edges)| {
            [*entry].into_iter().chain(edges.iter().map(|edge| edge.callee)).map(function).collect::<Vec<_>>()
        })
    };
    let one = |it: &Use| {
        json!({
            "path": it.path,
            "of": if it.is_of_host { "host" } else { "library" },
            "guessed": it.is_guessed,
            "count": it.count,
            "at": places.range(it.location),
            "callPath": way(it),
        })
    };
    let capability = |(kind, paths): (&Capability, &Vec<String>)| {
        json!({
            "name": kind.name(),
            "uses": paths,
            "callPath": witness(surface, paths).and_then(way),
        })
    };
    let CallSites { all, unguessed, resolved, named } = surface.calls;
    let document = json!({
        "version": JSON_VERSION,
        "uses": surface.uses.iter().map(one).collect::<Value>(),
        "capabilities": surface.capabilities.iter().map(capability).collect::<Value>(),
        "callSites": { "all": all, "unguessed": unguessed, "resolved": resolved, "named": named },
    });
    serde_json::to_writer_pretty(&mut *out, &document)?;
    writeln!(out)
}

pub fn write_declarations(out: &mut dyn Write, stubs: &Stubs) -> io::Result<()> {
    writeln!(out, "// Inferred by Pellucid from what the program does with its libraries.")?;
    // An ambient module cannot have a relative name, but it can have a wildcard.
    let pattern = |specifier: &str| {
        if specifier.starts_with(['.', '/']) {
            format!("*/{}", specifier.trim_start_matches(['.', '/']))
        } else {
            specifier.to_owned()
        }
    };
    let modules: BTreeMap<String, &Stub> = stubs
        .modules
        .iter()
        .filter(|(name, _)| !name.contains('*'))
        .map(|(name, stub)| (pattern(name), stub))
        .collect();
    for (name, stub) in modules {
        writeln!(
            out,
            "\ndeclare module {} {{\n  const library: {};\n  export = library;\n}}",
            Value::from(name),
            type_of(stub, 1)
        )?;
    }
    for (name, stub) in &stubs.globals {
        writeln!(out, "\ndeclare var {name}: {};", type_of(stub, 0))?;
    }
    Ok(())
}

fn type_of(stub: &Stub, depth: usize) -> String {
    let inner = |stub: &Stub| type_of(stub, depth + 1);
    let mut lines = Vec::new();
    for (keyword, result) in [("", &stub.result), ("new ", &stub.instance)]
        .into_iter()
        .filter_map(|(keyword, result)| Some((keyword, inner(result.as_ref()?))))
    {
        for (&position, parameters) in
            stub.callbacks.iter().filter(|(_, parameters)| parameters.values().any(|it| *it != Stub::default()))
        {
            let list = |count: u8, type_at: &dyn Fn(u8) -> String| {
                (0..count).map(|at| format!("a{at}: {}, ", type_at(at))).collect::<String>()
            };
            let count = parameters.keys().next_back().map_or(0, |last| last + 1);
            let callback = format!(
                "({}...rest: any[]) => any",
                list(count, &|at| parameters.get(&at).map_or("any".to_owned(), inner))
            );
            lines.push(format!(
                "{keyword}({}callback: {callback}, ...rest: any[]): {};",
                list(position, &|_| "any".to_owned()),
                if result.contains('\n') { "any" } else { &result }
            ));
        }
        lines.push(format!("{keyword}(...args: any[]): {result};"));
    }
    for (&name, member) in &stub.members {
        let is_plain = name != "new"
            && name.starts_with(|it: char| !it.is_ascii_digit())
            && name.chars().all(|it| it.is_ascii_alphanumeric() || it == '_' || it == '$');
        lines.push(format!(
            "{}: {};",
            if is_plain { name.to_owned() } else { Value::from(name).to_string() },
            inner(member)
        ));
    }
    let element = stub.element.as_deref().map_or("any".to_owned(), inner);
    let base = match stub.bases[..] {
        ["String"] if stub.element.is_none() => Some("string".to_owned()),
        ["Number"] => Some("number".to_owned()),
        ["Array"] => Some(format!("Array<{element}>")),
        ["Promise"] => Some("Promise<any>".to_owned()),
        [] if stub.element.is_none() => None,
        [] if lines.is_empty() => Some(format!("Record<any, {element}> & Iterable<any>")),
        [] => Some("Record<any, any> & Iterable<any>".to_owned()),
        _ => return "any".to_owned(),
    };
    let indent = "  ".repeat(depth);
    let literal = (!lines.is_empty()).then(|| match &lines[..] {
        [only] if !only.contains('\n') => format!("{{ {} }}", only.trim_end_matches(';')),
        _ => format!("{{\n{}{indent}}}", lines.iter().map(|line| format!("{indent}  {line}\n")).collect::<String>()),
    });
    let parts: Vec<String> = literal.into_iter().chain(base).collect();
    if parts.is_empty() { "any".to_owned() } else { parts.join(" & ") }
}
