//! Packs the plugin into bundles: `biphase-bundler LIBRARY_FOLDER BUNDLE_FOLDER`.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::PathBuf;
use std::process::ExitCode;

fn main() -> ExitCode {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [built, folder] = arguments.as_slice() else {
        eprintln!("usage: biphase-bundler LIBRARY_FOLDER BUNDLE_FOLDER");
        return ExitCode::from(2);
    };
    let library = built.join(format!("{DLL_PREFIX}biphase_plugin{DLL_SUFFIX}"));
    match biphase_bundler::bundle(&library, folder) {
        Ok(bundles) => {
            bundles.iter().for_each(|bundle| println!("{}", bundle.display()));
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("cannot bundle {} in {}: {error}", library.display(), folder.display());
            ExitCode::FAILURE
        }
    }
}
