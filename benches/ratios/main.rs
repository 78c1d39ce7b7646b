//! Biphase and libltc side by side. `make bench` builds both readers and runs this.

#[cfg(target_os = "linux")]
#[path = "../../tests/support/libltc.rs"]
mod libltc;
#[cfg(target_os = "linux")]
mod process;
#[cfg(target_os = "linux")]
mod rows;
#[cfg(target_os = "linux")]
mod signal;

fn main() {
    #[cfg(target_os = "linux")]
    rows::run(&std::env::args().skip(1).filter(|word| word != "--bench").collect::<Vec<_>>());
    #[cfg(not(target_os = "linux"))]
    eprintln!("The benchmark runs on Linux only.");
}
