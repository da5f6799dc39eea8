//! Makes the page as one file: `idsieve-bundle ENGINE.wasm PAGE.html`.
//!
//! It calls wasm-bindgen as a library, so that the lock file keeps the two halves of that at one version.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use base64::prelude::*;
use flate2::Compression;
use flate2::write::GzEncoder;
use wasm_bindgen_cli_support::Bindgen;

const MAX_SIZE: usize = 12_000_000;

fn main() -> Result<()> {
    let [_, engine, output] = &Vec::from_iter(std::env::args_os().map(PathBuf::from))[..] else {
        bail!("usage: idsieve-bundle ENGINE.wasm PAGE.html");
    };
    let mut bound =
        Bindgen::new().input_path(engine).no_modules(true)?.remove_name_section(true).generate_output()?;
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let read = |name: &str| fs::read_to_string(root.join(name)).with_context(|| name.to_owned());
    let parts = [
        ("VERSION", env!("CARGO_PKG_VERSION").to_owned()),
        ("STYLE", read("page/web/page.css")?),
        ("SCRIPT", read("page/web/views.js")? + &read("page/web/page.js")?),
        (
            "WORKER",
            packed([bound.js(), &read("page/web/slices.js")?, &read("page/web/worker.js")?].join("\n"))?,
        ),
        ("EXAMPLE_IDS", packed(read("corpus/example/road.ids")?)?),
        ("EXAMPLE_IFC", packed(read("corpus/example/road.ifc")?)?),
        ("ENGINE", packed(bound.wasm_mut().emit_wasm())?),
    ];
    let mut page = read("page/web/page.html")?;
    for (name, part) in parts {
        let gap = format!("{{{{{name}}}}}");
        ensure!(page.contains(&gap), "page.html has no {gap}");
        page = page.replace(&gap, &part);
    }
    ensure!(page.len() < MAX_SIZE, "the page has {} bytes, and may have {MAX_SIZE}", page.len());
    fs::write(output, page).with_context(|| output.display().to_string())
}

/// As the page unpacks it: gzip in Base64.
fn packed(bytes: impl AsRef<[u8]>) -> Result<String> {
    let mut packer = GzEncoder::new(Vec::new(), Compression::default());
    packer.write_all(bytes.as_ref())?;
    Ok(BASE64_STANDARD.encode(packer.finish()?))
}
