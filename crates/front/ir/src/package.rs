//! What a package.json says about how the files of its package are run.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use crate::{Host, ModuleFormat, ModuleId, Program};

#[derive(Clone, Debug, Default)]
pub struct Package {
    /// The path is absolute and free of links.
    pub folder: PathBuf,
    /// The major releases of Node that its `engines` allow. Empty if it does not say.
    pub node_releases: Vec<RangeInclusive<u32>>,
    /// It uses a compiler, a bundler or a loader, so its files may never reach Node as they are written.
    pub is_compiled: bool,
    /// It offers code to other packages, and expects none of them to be loaded beside it as a peer.
    pub is_standalone_library: bool,
}

impl Program {
    /// The innermost package around one of the project's own files.
    pub fn package_of(&self, module: ModuleId) -> Option<&Package> {
        let path = self.modules[module].source.path();
        self.packages.iter().rfind(|package| path.starts_with(&package.folder))
    }

    /// Whether Node itself loads the file as an ES module. Compilers and bundlers allow more than it does.
    pub fn is_native_es_module(&self, id: ModuleId) -> bool {
        let module = &self.modules[id];
        let has = |extension: &str| module.source.path().extension().is_some_and(|own| own == extension);
        let is_compiled = self.package_of(id).is_some_and(|package| package.is_compiled);
        // The tools of a compiled package also load their own `x.config.mjs`.
        let is_for_tool = module.source.path().to_string_lossy().ends_with(".config.mjs");
        module.host == Host::Node
            && module.code.format == ModuleFormat::Esm
            && module.source.is_declared_module()
            && if is_compiled { has("mjs") && !is_for_tool } else { has("mjs") || has("js") }
    }
}
