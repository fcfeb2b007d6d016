//! The controls beside the crowd.

use egui::{CollapsingHeader, ComboBox, Grid, RichText, Slider, SliderClamping, Ui};
use throng::render::Colouring;
use throng::scenario::Scenario;

use super::overlays::{DENSEST, YELLOW};
use super::tuning::KNOBS;
use super::viewer::Viewer;
use crate::common::Source;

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
        self.transport(ui);
        section(ui, "Parameters", |ui| self.sliders(ui));
        section(ui, "Show", |ui| self.switches(ui));
        section(ui, "Time of a step", |ui| self.times(ui));
        ui.separator();
        ui.label(RichText::new(HELP).size(11.0));
    }

    fn scenes(&mut self, ui: &mut Ui) {
        let (mut chosen, present) = (None, &self.stage.source.scenario);
        let list = ComboBox::from_id_salt("scenes").selected_text(present).truncate();
        list.width(ui.available_width()).height(600.0).show_ui(ui, |ui| {
            let others = Scenario::built_in_names().filter(|&name| name != self.first.scenario);
            for source in [self.first.clone()].into_iter().chain(others.map(Source::named)) {
                if ui.selectable_label(source.scenario == *present, &source.scenario).clicked() {
                    chosen = Some(source);
                }
            }
        });
        if let Some(source) = chosen {
            self.stage.open(source);
            self.fits = true;
        }
        ui.label(&self.stage.description);
        self.stage.run.warnings().iter().for_each(|it| _ = ui.colored_label(YELLOW, it));
    }

    fn transport(&mut self, ui: &mut Ui) {
        let stage = &mut self.stage;
        ui.horizontal(|ui| {
            stage.paused ^= ui.button(if stage.paused { "Play" } else { "Pause" }).clicked();
            if ui.button("Step").clicked() {
                stage.paused = true;
                stage.step();
            }
            if ui.button("Restart").clicked() {
                stage.restart();
            }
            self.fits |= ui.button("Fit").clicked();
        });
        ui.add(
            Slider::new(&mut stage.speed, 1.0 / 16.0..=64.0).logarithmic(true).text("× real time"),
        );
        let (simulation, end) =
            (stage.run.simulation(), if stage.run.is_finished() { ", ended" } else { "" });
        ui.strong(format!(
            "{} agents at {:.1} s{end}",
            simulation.agent_count(),
            simulation.time()
        ));
    }

    fn sliders(&mut self, ui: &mut Ui) {
        let (stage, simulation) = (&self.stage, self.stage.run.simulation());
        self.sample = self
            .sample
            .filter(|&id| simulation.contains(id))
            .or_else(|| simulation.agents().first().copied());
        let Some(parameters) =
            stage.selected.or(self.sample).and_then(|id| simulation.parameters(id).ok())
        else {
            return;
        };
        ui.horizontal(|ui| {
            ui.label(match (self.stage.selected, parameters.group) {
                (None, _) => "Of everyone".into(),
                (_, None) => "Of the selected agent".into(),
                (_, Some(group)) => {
                    format!("Of the group {}", self.stage.run.labels().group(group))
                }
            });
            if self.stage.tuning.values.iter().any(Option::is_some)
                && ui.small_button("Reset").clicked()
            {
                self.stage.tuning = Default::default();
                self.stage.restart();
            }
        });
        for (number, knob) in KNOBS.iter().enumerate() {
            let mut value = (knob.get)(&parameters);
            let slider =
                Slider::new(&mut value, knob.range.clone()).clamping(SliderClamping::Edits);
            if ui.add(slider.fixed_decimals(knob.decimals).text(knob.name)).changed() {
                self.stage.tune(number, value);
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
        ui.label(self.stage.run.simulation().device_name());
        let passes = self.stage.times.iter().map(|(pass, time)| (pass.name(), *time));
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
