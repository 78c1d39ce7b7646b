//! Packs the plugin into bundles: `biphase-bundler LIBRARY_FOLDER BUNDLE_FOLDER [TARGET]`.

use std::path::PathBuf;
use std::process::ExitCode;

use biphase_bundler::System;

fn main() -> ExitCode {
    let arguments: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let system = (arguments.get(2))
        .map_or(Some(System::OWN), |target| target.to_str().and_then(System::of_target));
    let ([built, folder] | [built, folder, _], Some(system)) = (&arguments[..], system) else {
        eprintln!(
            "usage: biphase-bundler LIBRARY_FOLDER BUNDLE_FOLDER [TARGET of Linux, macOS or Windows]"
        );
        return ExitCode::from(2);
    };
    let library = built.join(system.library());
    match biphase_bundler::bundle(&library, folder, system) {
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
