//! Lays the page out, and paints it.

use std::sync::Arc;
use std::time::Duration;

use egui::{Align, CentralPanel, Label, Layout, RichText, ScrollArea, Sense, Ui, UiBuilder, Vec2};
use nice_plug::context::gui::GuiContext;
use nice_plug_egui::baseview::HandlerError;
use nice_plug_egui::{Frame, NiceEguiApp};

use super::display::Display;
use super::form::{Form, Typing};
use super::sizing::Sizing;
#[cfg(target_os = "linux")]
use super::wake;
use super::zoom::{SIZE, Zoom};
use super::{settings, theme};
use crate::params::Parameters;
use crate::readout::Receiver;

const MARGIN: f32 = 14.0;
/// Often enough to show every frame at 30 fps.
const REPAINT: Duration = Duration::from_millis(20);

/// The page in one window, for as long as that is open.
pub struct App {
    params: Arc<Parameters>,
    host: GuiContext,
    display: Display,
    typing: Typing,
    zoom: Zoom,
    #[cfg(target_os = "linux")]
    waker: wake::Waker,
}

impl NiceEguiApp for App {
    fn build(
        &mut self,
        context: egui::Context,
        _: GuiContext,
        _: &mut Frame,
    ) -> Result<(), HandlerError> {
        theme::apply(&context);
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut Frame) {
        self.zoom.fit(ui, frame.baseview_window().size(), &self.params);
        #[cfg(target_os = "linux")]
        self.waker.watch(frame.baseview_window());
        CentralPanel::default().frame(theme::window()).show(ui, |ui| {
            // A host may make the window any size. Rounding must not bring scroll bars.
            let size = ui.available_size().max(SIZE - Vec2::splat(2.0));
            ScrollArea::both().show(ui, |ui| {
                let (page, _) = ui.allocate_exact_size(size, Sense::hover());
                self.page(&mut ui.new_child(UiBuilder::new().max_rect(page.shrink(MARGIN))));
            });
        });
        ui.request_repaint_after(REPAINT);
    }
}

impl App {
    pub fn new(
        params: Arc<Parameters>,
        readouts: Receiver,
        host: GuiContext,
        sizing: Sizing,
    ) -> Self {
        let zoom = Zoom::new(sizing, &params);
        Self {
            params,
            host,
            display: Display::new(readouts),
            typing: Typing::default(),
            zoom,
            #[cfg(target_os = "linux")]
            waker: wake::Waker::default(),
        }
    }

    fn page(&mut self, ui: &mut Ui) {
        let controls = self.params.controls();
        let mut form = Form::new(self.host.param_setter(), &mut self.typing);
        ui.horizontal(|ui| {
            ui.add_sized([96.0, theme::ROW], Label::new(theme::title("BIPHASE")));
            form.tabs(ui, &self.params.mode, 330.0);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                self.zoom.menu(ui, &self.params)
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
