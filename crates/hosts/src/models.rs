//! How built-ins behave, written in JavaScript: see `models/intrinsics.d.ts`.

/// Each file of models, as its name and its text.
pub const MODELS: [(&str, &str); 5] = [
    ("array.js", include_str!("../models/array.js")),
    ("collections.js", include_str!("../models/collections.js")),
    ("node.js", include_str!("../models/node.js")),
    ("object.js", include_str!("../models/object.js")),
    ("promise.js", include_str!("../models/promise.js")),
];
