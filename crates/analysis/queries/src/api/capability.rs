//! What the members of a host let a program do.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Capability {
    Files,
    Network,
    Processes,
    Eval,
    NativeCode,
    Storage,
    Devices,
}

/// Each path stands for its members too.
const PATHS: [(Capability, &str); 7] = [
    (
        Capability::Files,
        "node:fs node:fs/promises node:sqlite process.chdir process.loadEnvFile showDirectoryPicker \
         showOpenFilePicker showSaveFilePicker",
    ),
    (
        Capability::Network,
        "node:dgram node:dns node:dns/promises node:http node:http2 node:https node:net node:tls EventSource \
         RTCPeerConnection WebSocket WebTransport XMLHttpRequest fetch Navigator.prototype.sendBeacon",
    ),
    (
        Capability::Processes,
        "node:child_process node:cluster node:worker_threads.Worker process.execve process.kill SharedWorker Worker",
    ),
    (Capability::Eval, "eval Function node:vm"),
    (Capability::NativeCode, "process.binding process.dlopen WebAssembly"),
    (
        Capability::Storage,
        "caches cookieStore indexedDB localStorage sessionStorage Document.prototype.cookie \
         Navigator.prototype.storage",
    ),
    (
        Capability::Devices,
        "Accelerometer Gyroscope NDEFReader Navigator.prototype.bluetooth Navigator.prototype.clipboard \
         Navigator.prototype.geolocation Navigator.prototype.getBattery Navigator.prototype.getGamepads \
         Navigator.prototype.hid Navigator.prototype.mediaDevices Navigator.prototype.requestMIDIAccess \
         Navigator.prototype.serial Navigator.prototype.usb Navigator.prototype.vibrate Navigator.prototype.xr",
    ),
];
/// These members are tables and tests, which reach nothing.
const HARMLESS: [&str; 9] = [
    "METHODS",
    "STATUS_CODES",
    "Stats",
    "constants",
    "isIP",
    "isIPv4",
    "isIPv6",
    "validateHeaderName",
    "validateHeaderValue",
];

impl Capability {
    pub fn of(path: &str) -> Option<Capability> {
        if path.ends_with(".node") && path.contains('/') {
            return Some(Capability::NativeCode);
        }
        // The methods of an instance bring no capability, since the call that made it has brought that already.
        let is_within = |whole: &str| {
            path.strip_prefix(whole).is_some_and(|rest| {
                rest.is_empty() || rest.starts_with('.') && !rest.contains(".prototype") && whole != "Function"
            })
        };
        let found = PATHS.into_iter().find(|(_, paths)| paths.split_whitespace().any(is_within))?;
        (!path.split('.').any(|name| HARMLESS.contains(&name))).then_some(found.0)
    }

    pub fn name(self) -> &'static str {
        match self {
            Capability::Files => "files",
            Capability::Network => "network",
            Capability::Processes => "processes",
            Capability::Eval => "eval",
            Capability::NativeCode => "native-code",
            Capability::Storage => "storage",
            Capability::Devices => "devices",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_documented_path_is_in_the_tables() {
        let paths = PATHS.into_iter().flat_map(|(_, paths)| paths.split_whitespace());
        for path in paths.filter(|&path| path != "process.binding") {
            let (owner, name) = path.rsplit_once('.').unwrap_or(("", path));
            let owners = [
                owner.to_owned(),
                format!("web:{owner}"),
                (if owner.is_empty() { "web:window" } else { "" }).to_owned(),
            ];
            let has = |owner: &String| {
                pellucid_hosts::shape_named(owner).is_some_and(|shape| {
                    shape.get().member(name).is_some() || owner == "web:window" && shape.get().find(name).is_some()
                })
            };
            assert!(
                path.strip_prefix("node:").is_some_and(|name| pellucid_hosts::core_module(name).is_some())
                    || owners.iter().any(has),
                "{path}"
            );
        }
    }
}
