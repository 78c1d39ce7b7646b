//! The plugin's window: a bar of modes, the display, the mode's settings and a line of help.

mod display;
mod form;
mod meter;
mod settings;
mod theme;
mod zoom;

use std::sync::Arc;
use std::time::Duration;

use egui::{
    Align, CentralPanel, Id, Label, Layout, RichText, ScrollArea, Sense, Ui, UiBuilder, Vec2,
};
use nice_plug::context::gui::GuiContext;
use nice_plug::editor::ResizeHint;
use nice_plug::editor::dpi::LogicalSize;
use nice_plug_egui::baseview::HandlerError;
use nice_plug_egui::{
    EguiEditor, EguiEditorState, EguiNiceSettings, Frame, NiceEguiApp, RepaintNotifier,
    create_egui_editor,
};

use crate::params::Parameters;
use crate::readout::Receiver;
use crate::state::ZOOMS;
use display::Display;
use form::{Form, Typing};

/// In points, before zoom.
const SIZE: Vec2 = Vec2::new(632.0, 492.0);
const MARGIN: f32 = 14.0;
/// Often enough to show every frame at 30 fps.
const REPAINT: Duration = Duration::from_millis(20);

pub fn create(params: Arc<Parameters>, readouts: Receiver) -> Option<EguiEditor<App>> {
    let app = App { params, display: Display::new(readouts), typing: Typing::default() };
    let state = EguiEditorState::from_size(LogicalSize::new(SIZE.x, SIZE.y), 1.0);
    // Only a resizable window can grow with the zoom.
    let smallest = SIZE * f32::from(ZOOMS[0]) / 100.0;
    let sizes =
        ResizeHint::resizable().with_min_logical_size(LogicalSize::new(smallest.x, smallest.y));
    let settings = EguiNiceSettings::new().with_tile("Biphase").with_resize_hint(sizes);
    create_egui_editor(state, RepaintNotifier::new(), settings, app)
}

pub struct App {
    params: Arc<Parameters>,
    display: Display,
    typing: Typing,
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: egui::Context,
        host: GuiContext,
        _: &mut Frame,
    ) -> Result<(), HandlerError> {
        theme::apply(&context);
        // Kept with the window, to go when it does: nice-plug-egui 0.6 never says that it closed.
        context.data_mut(|data| data.insert_temp(Id::NULL, host));
        self.display.clear();
        self.typing = Typing::default();
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut Frame) {
        let Some(host) = ui.data(|data| data.get_temp::<GuiContext>(Id::NULL)) else { return };
        CentralPanel::default().frame(theme::window()).show(ui, |ui| {
            // A host may make the window any size. Rounding must not bring scroll bars.
            let size = ui.available_size().max(SIZE - Vec2::splat(2.0));
            ScrollArea::both().show(ui, |ui| {
                let (page, _) = ui.allocate_exact_size(size, Sense::hover());
                self.page(&mut ui.new_child(UiBuilder::new().max_rect(page.shrink(MARGIN))), &host);
            });
        });
        ui.request_repaint_after(REPAINT);
    }
}

impl App {
    fn page(&mut self, ui: &mut Ui, host: &GuiContext) {
        let controls = self.params.controls();
        let mut form = Form::new(host.param_setter(), &mut self.typing);
        ui.horizontal(|ui| {
            ui.add_sized([96.0, theme::ROW], Label::new(theme::title("BIPHASE")));
            form.tabs(ui, &self.params.mode, 330.0);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                zoom::menu(ui, &self.params.zoom)
            });
        });
        ui.add_space(4.0);
        self.display.show(ui, &controls);
        ui.add_space(4.0);
        settings::show(ui, &mut form, &self.params, &controls);
        let line = match (form.error(), form.help()) {
            (Some(error), _) => RichText::new(error).color(theme::RED),
            (None, Some(help)) => RichText::new(help).color(theme::DIM),
            (None, None) => RichText::new(self.display.advice(&controls)).color(theme::DIM),
        };
        ui.with_layout(Layout::bottom_up(Align::Min), |ui| ui.label(line.size(13.0)));
    }
}
