//! Lays the plugin's library out as this system's hosts expect it.

use std::env::consts::{ARCH, OS};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

const NAME: &str = "Biphase";

/// Makes `Biphase.clap` and `Biphase.vst3` in `folder`, in place of any that are there, and
/// returns their paths in that order.
pub fn bundle(library: &Path, folder: &Path) -> io::Result<[PathBuf; 2]> {
    // A mistyped path must not cost the bundles that are there.
    fs::metadata(library)?;
    let [clap, vst3] = ["clap", "vst3"].map(|kind| folder.join(NAME).with_extension(kind));
    remove(&clap)?;
    remove(&vst3)?;
    if OS == "macos" {
        bundle_for_macos(library, &clap)?;
        bundle_for_macos(library, &vst3)?;
    } else {
        copy(library, &clap)?;
        copy(library, &vst3.join("Contents").join(vst3_module(OS, ARCH)))?;
    }
    Ok([clap, vst3])
}

/// Where a VST3 bundle keeps its library, outside macOS.
fn vst3_module(os: &str, arch: &str) -> String {
    match (os, arch) {
        ("windows", "aarch64") => format!("arm64-win/{NAME}.vst3"),
        ("windows", _) => format!("{arch}-win/{NAME}.vst3"),
        (_, "x86") => format!("i386-linux/{NAME}.so"),
        _ => format!("{arch}-linux/{NAME}.so"),
    }
}

fn bundle_for_macos(library: &Path, bundle: &Path) -> io::Result<()> {
    let contents = bundle.join("Contents");
    copy(library, &contents.join("MacOS").join(NAME))?;
    fs::write(contents.join("PkgInfo"), "BNDL????")?;
    let kind = bundle.extension().unwrap_or_default().to_string_lossy();
    let entries = [
        ("CFBundleExecutable", NAME),
        ("CFBundleIdentifier", &format!("biphase.plugin.{kind}")),
        ("CFBundleName", NAME),
        ("CFBundlePackageType", "BNDL"),
        ("CFBundleShortVersionString", env!("CARGO_PKG_VERSION")),
        ("CFBundleVersion", env!("CARGO_PKG_VERSION")),
    ]
    .map(|(key, value)| format!("<key>{key}</key><string>{value}</string>\n"))
    .concat();
    let header = r#"<?xml version="1.0" encoding="UTF-8"?>"#;
    let list = format!("{header}\n<plist version=\"1.0\"><dict>\n{entries}</dict></plist>\n");
    fs::write(contents.join("Info.plist"), list)?;
    // Apple silicon loads no unsigned code; a signature without an identity is enough.
    let signed = Command::new("codesign").args(["--force", "--sign", "-"]).arg(bundle).status()?;
    if signed.success() { Ok(()) } else { Err(io::Error::other("codesign failed")) }
}

fn copy(from: &Path, to: &Path) -> io::Result<()> {
    to.parent().map_or(Ok(()), fs::create_dir_all)?;
    fs::copy(from, to).map(drop)
}

/// Unlinking, unlike overwriting, does not crash a host that has the old library loaded.
fn remove(path: &Path) -> io::Result<()> {
    match fs::symlink_metadata(path) {
        Ok(found) if found.is_dir() => fs::remove_dir_all(path),
        Ok(_) => fs::remove_file(path),
        Err(_) => Ok(()),
    }
}
