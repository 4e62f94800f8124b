//! Sandboxes with the files that released versions of Roost have written.

use std::{fs, io};

use flate2::read::GzDecoder;

use crate::{
    environment::project,
    sandbox::{Program, Sandbox},
};

pub fn with_databases_of<P: Program>(format: &str) -> Sandbox<P> {
    let sandbox = Sandbox::new();
    let folder = project().join("tests/promises").join(format);
    for name in ["sqlite.roost", "postgres.sql"] {
        let mut packed = GzDecoder::new(fs::File::open(folder.join(format!("{name}.gz"))).unwrap());
        io::copy(&mut packed, &mut fs::File::create(sandbox.path(name)).unwrap()).unwrap();
    }
    sandbox
}

pub fn with_format_1<P: Program>() -> Sandbox<P> {
    let sandbox = with_databases_of("format-1");
    let folder = project().join("tests/promises/format-1");
    for name in ["all.roost.toml", "settings.json"] {
        fs::copy(folder.join(name), sandbox.path(name)).unwrap();
    }
    sandbox
}
