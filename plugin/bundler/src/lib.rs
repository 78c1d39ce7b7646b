//! Lays the plugin's library out as a system's hosts expect it.

use std::env::consts::{ARCH, OS};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, io};

const NAME: &str = "Biphase";

/// What the plugin was built for, in the names of [`std::env::consts`].
#[derive(Clone, Copy, Debug)]
pub struct System<'a> {
    os: &'a str,
    arch: &'a str,
}

impl<'a> System<'a> {
    /// The one that this program runs on.
    pub const OWN: Self = Self { os: OS, arch: ARCH };

    /// That of a target such as `x86_64-pc-windows-gnu`; `None` if it has no plugins.
    pub fn of_target(target: &'a str) -> Option<Self> {
        let (arch, rest) = target.split_once('-')?;
        let os = rest.split('-').find_map(|word| match word {
            "darwin" => Some("macos"),
            "linux" | "windows" => Some(word),
            _ => None,
        })?;
        Some(Self { os, arch: if matches!(arch, "i586" | "i686") { "x86" } else { arch } })
    }

    /// The name that Cargo gives the plugin's library.
    pub fn library(self) -> &'static str {
        match self.os {
            "windows" => "biphase_plugin.dll",
            "macos" => "libbiphase_plugin.dylib",
            _ => "libbiphase_plugin.so",
        }
    }
}

/// Makes `Biphase.clap` and `Biphase.vst3` in `folder`, in place of any that are there, and
/// returns their paths in that order.
pub fn bundle(library: &Path, folder: &Path, system: System) -> io::Result<[PathBuf; 2]> {
    // A mistyped path must not cost the bundles that are there.
    fs::metadata(library)?;
    let [clap, vst3] = ["clap", "vst3"].map(|kind| folder.join(NAME).with_extension(kind));
    remove(&clap)?;
    remove(&vst3)?;
    if system.os == "macos" {
        bundle_for_macos(library, &clap)?;
        bundle_for_macos(library, &vst3)?;
    } else {
        copy(library, &clap)?;
        copy(library, &vst3.join("Contents").join(vst3_module(system)))?;
    }
    Ok([clap, vst3])
}

/// Where a VST3 bundle keeps its library, outside macOS.
fn vst3_module(System { os, arch }: System) -> String {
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
