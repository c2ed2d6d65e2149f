//! What declarations cannot say: when a built-in calls back, in which order events come, and what touches a file.

use crate::Shape;

/// When a function that a built-in is given runs. A later variant overrides an earlier one along a chain of built-ins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Timing {
    /// Before the call returns.
    Now,
    /// Then, or afterwards, any number of times.
    Unknown,
    /// Once, as soon as the running code has returned or awaits.
    Soon,
    /// At most once, when a promise has settled.
    Settled,
    /// At most once, in a later turn of the event loop.
    Once,
    /// The same, any number of times.
    Repeatedly,
    /// When its event is emitted.
    OnEvent,
}

pub fn timing_of(function: &Shape) -> Timing {
    let path = function.path;
    let (owner, name) = path.rsplit_once('.').unwrap_or(("", path));
    match (owner, name) {
        ("node:events.EventEmitter.prototype" | "EventTarget.prototype" | "web:EventTarget.prototype", _)
        | ("node:events", "once" | "on")
        | (_, "createServer") => Timing::OnEvent,
        (_, "setInterval") | ("node:fs", "watch" | "watchFile") => Timing::Repeatedly,
        (_, "queueMicrotask" | "nextTick") => Timing::Soon,
        ("Promise.prototype", _) => Timing::Settled,
        (_, "setTimeout" | "setImmediate" | "requestAnimationFrame" | "requestIdleCallback")
        | ("node:readline.Interface.prototype", "question") => Timing::Once,
        ("node:fs" | "node:child_process" | "node:dns" | "node:zlib", _) if !name.ends_with("Sync") => Timing::Once,
        ("node:net" | "node:tls", "connect" | "createConnection")
        | ("node:http" | "node:https", "get" | "request")
        | ("node:net.Server.prototype", "listen" | "close") => Timing::OnEvent,
        _ if path.starts_with("web:") && name.ends_with("Observer") => Timing::Repeatedly,
        _ if name == "forEach" || function.is_complete => Timing::Now,
        _ => Timing::Unknown,
    }
}

/// Where one of the host's own events stands in the life of its emitter, and whether it comes only once. No event comes
/// after one of a later stage.
pub fn stage_of(event: &str, is_web: bool) -> Option<(u8, bool)> {
    Some(match (event, is_web) {
        ("DOMContentLoaded", true) => (1, true),
        ("load", true) => (2, true),
        ("connect" | "open" | "spawn" | "listening" | "online", false) => (1, true),
        ("ready", false) => (2, true),
        ("data" | "line" | "connection" | "request", false) => (3, false),
        ("response", false) => (3, true),
        ("end" | "exit", false) => (4, true),
        ("close", false) => (5, true),
        _ => return None,
    })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileAccess {
    /// It fails if the file is not there.
    Read,
    /// It makes the file, before it returns or later.
    Write { is_later: bool },
}

/// What the function at `path` does with the file that one of its arguments names, and the position of that argument.
pub fn file_access(path: &str) -> Option<(FileAccess, usize)> {
    let name = path.strip_prefix("node:fs")?.rsplit('.').next().filter(|_| !path.contains(".prototype."))?;
    let write = FileAccess::Write { is_later: !name.ends_with("Sync") };
    match name.trim_end_matches("Sync") {
        "readFile" | "createReadStream" | "readdir" => Some((FileAccess::Read, 0)),
        "writeFile" | "appendFile" | "createWriteStream" | "mkdir" | "open" => Some((write, 0)),
        "copyFile" | "cp" | "rename" | "link" | "symlink" => Some((write, 1)),
        _ => None,
    }
}
