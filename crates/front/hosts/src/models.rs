//! How built-ins behave, written in JavaScript: see `models/intrinsics.d.ts`.

/// Each file of models, as its name and its text.
pub const MODELS: [(&str, &str); 7] = [
    ("array.js", include_str!("../models/array.js")),
    ("collections.js", include_str!("../models/collections.js")),
    ("events.js", include_str!("../models/events.js")),
    ("network.js", include_str!("../models/network.js")),
    ("node.js", include_str!("../models/node.js")),
    ("object.js", include_str!("../models/object.js")),
    ("promise.js", include_str!("../models/promise.js")),
];

/// These models are needed only for a program that runs in a browser.
pub const WEB_MODELS: [(&str, &str); 1] = [("web.js", include_str!("../models/web.js"))];
