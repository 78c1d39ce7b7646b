//! Colours, type and spacing.

use egui::{Color32, Context, FontId, Frame, RichText, Stroke, TextStyle, Theme, vec2};

const WINDOW: Color32 = Color32::from_rgb(0x1E, 0x21, 0x26);
pub const SCREEN: Color32 = Color32::from_rgb(0x0C, 0x0E, 0x11);
pub const CONTROL: Color32 = Color32::from_rgb(0x2E, 0x33, 0x3B);
const HOVERED: Color32 = Color32::from_rgb(0x3C, 0x43, 0x4E);
const CHOSEN: Color32 = Color32::from_rgb(0x2F, 0x5F, 0x9E);

pub const TEXT: Color32 = Color32::from_rgb(0xEC, 0xEF, 0xF3);
pub const DIM: Color32 = Color32::from_rgb(0xA4, 0xAC, 0xB8);
pub const FAINT: Color32 = Color32::from_rgb(0x4A, 0x51, 0x5C);
pub const GREEN: Color32 = Color32::from_rgb(0x4C, 0xE0, 0x8A);
pub const AMBER: Color32 = Color32::from_rgb(0xFF, 0xBE, 0x45);
pub const RED: Color32 = Color32::from_rgb(0xFF, 0x6B, 0x62);

/// The height of a control, in points.
pub const ROW: f32 = 26.0;

pub fn apply(context: &Context) {
    context.set_theme(Theme::Dark);
    // The zoom has its own menu, which saves it.
    context.options_mut(|options| options.zoom_with_keyboard = false);
    context.all_styles_mut(|style| {
        style.text_styles.extend([
            (TextStyle::Body, FontId::proportional(14.0)),
            (TextStyle::Button, FontId::proportional(14.0)),
            (TextStyle::Monospace, FontId::monospace(14.0)),
        ]);
        style.interaction.selectable_labels = false;
        style.spacing.item_spacing = vec2(8.0, 7.0);
        style.spacing.button_padding = vec2(8.0, 3.0);
        style.spacing.interact_size.y = ROW;
        style.spacing.combo_height = 400.0;
        let visuals = &mut style.visuals;
        visuals.extreme_bg_color = SCREEN;
        visuals.window_fill = WINDOW;
        visuals.slider_trailing_fill = true;
        visuals.selection.bg_fill = CHOSEN;
        visuals.selection.stroke = Stroke::new(1.0, Color32::WHITE);
        let widgets = &mut visuals.widgets;
        for (widget, fill) in [
            (&mut widgets.inactive, CONTROL),
            (&mut widgets.hovered, HOVERED),
            (&mut widgets.active, HOVERED),
            (&mut widgets.open, HOVERED),
        ] {
            (widget.bg_fill, widget.weak_bg_fill) = (fill, fill);
            (widget.corner_radius, widget.expansion) = (4.into(), 0.0);
            widget.fg_stroke.color = TEXT;
            widget.bg_stroke = Stroke::NONE;
        }
    });
}

pub fn window() -> Frame {
    Frame::new().fill(WINDOW)
}

pub fn title(text: &str) -> RichText {
    RichText::new(text).monospace().size(16.0).extra_letter_spacing(3.0).color(TEXT)
}
