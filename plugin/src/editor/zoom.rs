//! The window's scale, which is saved with the session and comes on top of the system's own.

use std::sync::atomic::AtomicU16;
use std::sync::atomic::Ordering::Relaxed;

use egui::{ComboBox, Ui, ViewportCommand};

use super::SIZE;
use crate::state::ZOOMS;

/// For how many seconds after a change the window goes on asking for its size. A host may undo
/// the first request, if it sees the window grow before it hears why.
const INSIST_FOR: f64 = 2.0;

pub fn menu(ui: &mut Ui, saved: &AtomicU16) {
    let percent = saved.load(Relaxed);
    let menu = ComboBox::from_id_salt("zoom").width(72.0).selected_text(format!("{percent} %"));
    menu.show_ui(ui, |ui| {
        for choice in ZOOMS {
            if ui.selectable_label(choice == percent, format!("{choice} %")).clicked() {
                saved.store(choice, Relaxed);
            }
        }
    });
    apply(ui, f32::from(percent) / 100.0);
}

fn apply(ui: &Ui, factor: f32) {
    let (id, now) = (ui.make_persistent_id("zoomed"), ui.input(|input| input.time));
    if ui.zoom_factor() != factor {
        ui.set_zoom_factor(factor);
        ui.data_mut(|data| data.insert_temp(id, now));
    } else if ui.data(|data| data.get_temp(id)).is_some_and(|then: f64| now - then < INSIST_FOR) {
        ui.send_viewport_cmd(ViewportCommand::InnerSize(SIZE));
    }
}
