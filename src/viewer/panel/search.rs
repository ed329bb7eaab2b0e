//! The places that fit what is typed in the box. They are looked for off the window's thread.

use std::sync::mpsc::{self, Receiver, TryRecvError};

use egui::Ui;

use super::theme::FAINT;
use crate::Planet;
use crate::labels::Found;
use crate::planet::Choice;
use crate::viewer::controls::Action;

const MOST_LISTED: usize = 6;

#[derive(Clone, Default, PartialEq)]
struct Query {
    text: String,
    /// The user has asked to go there, and not only typed.
    is_final: bool,
}

#[derive(Default)]
pub(super) struct Search {
    pub text: String,
    /// A name that the user has asked to go to.
    entered: Option<String>,
    /// The last that was started, and on which planet.
    asked: (Query, String),
    running: Option<Receiver<Vec<Found>>>,
    found: Vec<Found>,
}

impl Search {
    pub fn enter(&mut self, name: &str) {
        self.entered = Some(name.to_owned());
    }

    /// Keeps one search going at a time. Returns the answer to a name that was entered, once it is in.
    pub fn advance(
        &mut self,
        context: &egui::Context,
        planet: &Planet,
    ) -> Option<crate::Result<Choice>> {
        let text = self.entered.as_ref().unwrap_or(&self.text).trim().to_owned();
        let wanted = (Query { text, is_final: self.entered.is_some() }, planet.name().to_owned());
        match self.running.as_ref().map(Receiver::try_recv) {
            Some(Err(TryRecvError::Empty)) => return None,
            Some(answer) => (self.found, self.running) = (answer.unwrap_or_default(), None),
            None => {}
        }
        if wanted == self.asked {
            return self.entered.take().map(|name| planet.choose(&name, &self.found));
        }
        self.asked = wanted;
        let Query { text, is_final } = self.asked.0.clone();
        if text.is_empty() {
            self.found.clear();
            return None;
        }
        let (sender, receiver) = mpsc::channel();
        let (planet, context) = (planet.clone(), context.clone());
        let search = move || {
            sender.send(planet.catalogue().search(&text, is_final)).ok();
            context.request_repaint();
        };
        self.running = Some(receiver);
        let thread = std::thread::Builder::new().name("terrella-search".into()).spawn(search);
        thread.err().map(|cause| Err(cause.into()))
    }

    pub fn show(&self, ui: &mut Ui, actions: &mut Vec<Action>) {
        for found in self.found.iter().take(MOST_LISTED) {
            let details = egui::RichText::new(&found.type_name).small().color(FAINT);
            let button = egui::Button::new(found.entry.text()).right_text(details).truncate();
            let size = [ui.available_width(), ui.spacing().interact_size.y];
            if ui.add_sized(size, button).on_hover_text(found.details()).clicked() {
                actions.push(Action::Seek(found.clone()));
            }
        }
    }
}
