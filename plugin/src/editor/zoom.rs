//! The editor's scale, which comes on top of the system's own.
//!
//! The page is scaled to fit its window, and the menu only asks for another window. So no host can
//! leave the page cropped, whatever it makes of the request.

use std::sync::atomic::Ordering::Relaxed;

use egui::{ComboBox, Ui, Vec2, ViewportCommand, vec2};
use nice_plug_egui::baseview::WindowSize;

use super::sizing::Sizing;
use crate::params::{Parameters, ZOOMS};

/// In points, before zoom.
pub const SIZE: Vec2 = Vec2::new(632.0, 524.0);

/// In percent.
pub fn saved(params: &Parameters) -> u16 {
    params.zoom.load(Relaxed)
}

pub fn size_at(percent: u16) -> Vec2 {
    (SIZE * f32::from(percent) / 100.0).round()
}

pub struct Zoom {
    sizing: Sizing,
    /// The percentage for which a window was last asked.
    asked: Option<u16>,
    /// Of the last paint.
    factor: f32,
}

impl Zoom {
    pub fn new(sizing: Sizing, params: &Parameters) -> Self {
        Self { sizing, asked: Some(saved(params)), factor: 1.0 }
    }

    pub fn fit(&mut self, ui: &Ui, window: WindowSize, params: &Parameters) {
        self.sizing.note(window);
        let size = vec2(window.logical.width as f32, window.logical.height as f32);
        if self.factor != ui.zoom_factor() {
            // Left to itself, egui-baseview would scale the window along with the page.
            self.factor = ui.zoom_factor();
            ui.send_viewport_cmd(ViewportCommand::InnerSize(size / self.factor));
        }
        let fitting = (size / SIZE).min_elem().max(f32::from(ZOOMS[0]) / 100.0);
        if fitting != self.factor {
            ui.set_zoom_factor(fitting);
        }
        let wanted = saved(params);
        if self.asked.replace(wanted) != Some(wanted) {
            self.sizing.ask(ui, size_at(wanted));
        }
    }

    pub fn menu(&mut self, ui: &mut Ui, params: &Parameters) {
        let percent = (100.0 * self.factor).round() as u16;
        let menu = ComboBox::from_id_salt("zoom").width(72.0).selected_text(format!("{percent} %"));
        menu.show_ui(ui, |ui| {
            for choice in ZOOMS {
                if ui.selectable_label(choice == percent, format!("{choice} %")).clicked() {
                    params.zoom.store(choice, Relaxed);
                    self.asked = None;
                }
            }
        });
    }
}

impl Drop for Zoom {
    fn drop(&mut self) {
        self.sizing.note_closed();
    }
}
