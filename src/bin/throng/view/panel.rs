//! The controls beside the crowd.

use egui::{CollapsingHeader, ComboBox, Grid, RichText, Slider, SliderClamping, Ui};
use throng::render::Colouring;
use throng::scenario::Scenario;

use super::overlays::{DENSEST, YELLOW};
use super::sliders::PARAMETERS;
use super::viewer::{SPEEDS, Viewer};
use crate::shared::options::ScenarioOptions;

const HELP: &str = "Drag to pan, and scroll to zoom. Click an agent to select it, or a door to work it. \
                    Right-click to set a goal. Keys: space pauses, N steps, R restarts, F fits, \
                    + and - change the speed, Esc selects nobody.";

fn section(ui: &mut Ui, title: &str, contents: impl FnOnce(&mut Ui)) {
    CollapsingHeader::new(RichText::new(title).strong())
        .default_open(true)
        .show_unindented(ui, contents);
}

impl Viewer {
    pub(super) fn controls(&mut self, ui: &mut Ui) {
        self.scenes(ui);
        self.playback_controls(ui);
        section(ui, "Parameters", |ui| self.sliders(ui));
        section(ui, "Show", |ui| self.switches(ui));
        section(ui, "Time of a step", |ui| self.times(ui));
        ui.separator();
        ui.label(RichText::new(HELP).size(11.0));
    }

    fn scenes(&mut self, ui: &mut Ui) {
        let (mut chosen, present) = (None, &self.playback.source.scenario);
        let list = ComboBox::from_id_salt("scenes").selected_text(present).truncate();
        list.width(ui.available_width()).height(600.0).show_ui(ui, |ui| {
            let others = Scenario::built_in_names().filter(|&name| name != self.first.scenario);
            for source in [self.first.clone()].into_iter().chain(others.map(ScenarioOptions::named))
            {
                if ui.selectable_label(source.scenario == *present, &source.scenario).clicked() {
                    chosen = Some(source);
                }
            }
        });
        if let Some(source) = chosen {
            self.playback.open(source);
            self.must_fit = true;
        }
        ui.label(&self.playback.description);
        self.playback.run.warnings().iter().for_each(|it| _ = ui.colored_label(YELLOW, it));
    }

    fn playback_controls(&mut self, ui: &mut Ui) {
        let playback = &mut self.playback;
        ui.horizontal(|ui| {
            playback.paused ^= ui.button(if playback.paused { "Play" } else { "Pause" }).clicked();
            if ui.button("Step").clicked() {
                playback.paused = true;
                playback.step();
            }
            if ui.button("Restart").clicked() {
                playback.restart();
            }
            self.must_fit |= ui.button("Fit").clicked();
        });
        ui.add(Slider::new(&mut playback.speed, SPEEDS).logarithmic(true).text("× real time"));
        let (simulation, end) =
            (playback.run.simulation(), if playback.run.is_finished() { ", ended" } else { "" });
        ui.strong(format!(
            "{} agents at {:.1} s{end}",
            simulation.agent_count(),
            simulation.time()
        ));
    }

    fn sliders(&mut self, ui: &mut Ui) {
        let (playback, simulation) = (&self.playback, self.playback.run.simulation());
        self.sample = self
            .sample
            .filter(|&id| simulation.contains(id))
            .or_else(|| simulation.agents().first().copied());
        let Some(parameters) =
            playback.selected.or(self.sample).and_then(|id| simulation.parameters(id).ok())
        else {
            return;
        };
        ui.horizontal(|ui| {
            ui.label(match (self.playback.selected, parameters.group) {
                (None, _) => "Of everyone".into(),
                (_, None) => "Of the selected agent".into(),
                (_, Some(group)) => {
                    format!("Of the group {}", self.playback.run.labels().group(group))
                }
            });
            if self.playback.slider_values.values.iter().any(Option::is_some)
                && ui.small_button("Reset").clicked()
            {
                self.playback.slider_values = Default::default();
                self.playback.restart();
            }
        });
        for (number, parameter) in PARAMETERS.iter().enumerate() {
            let mut value = (parameter.get)(&parameters);
            let slider =
                Slider::new(&mut value, parameter.range.clone()).clamping(SliderClamping::Edits);
            if ui.add(slider.fixed_decimals(parameter.decimals).text(parameter.name)).changed() {
                self.playback.set_parameter(number, value);
            }
        }
    }

    fn switches(&mut self, ui: &mut Ui) {
        let choice = &mut self.overlays.choice;
        ui.horizontal(|ui| {
            ui.checkbox(&mut choice.connections, "connections");
            ui.checkbox(&mut choice.proxies, "proxies");
            ui.checkbox(&mut choice.slots, "slots");
        });
        ui.horizontal(|ui| {
            ui.checkbox(&mut choice.routes, "routes");
            ui.checkbox(&mut choice.density, "density")
                .on_hover_text(format!("From blue through red to yellow at {DENSEST} /m²"));
        });
        ui.horizontal(|ui| {
            ui.label("Colour by");
            for (colouring, name) in [
                (Colouring::Group, "group"),
                (Colouring::State, "state"),
                (Colouring::Speed, "speed"),
            ] {
                ui.selectable_value(&mut self.colouring, colouring, name);
            }
        });
    }

    fn times(&self, ui: &mut Ui) {
        ui.label(self.playback.run.simulation().device_name());
        let passes = self.playback.times.iter().map(|(pass, time)| (pass.name(), *time));
        let total = ("all", passes.clone().map(|it| it.1).sum());
        Grid::new("times").show(ui, |ui| {
            for (number, (name, time)) in passes.chain([total]).enumerate() {
                ui.label(name);
                ui.monospace(format!("{:6.2} ms", 1e3 * time.as_secs_f64()));
                if number % 2 == 1 {
                    ui.end_row();
                }
            }
        });
    }
}
