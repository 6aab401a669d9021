//! Back, Next and a slider, for anything that is stepped through.

use leptos::prelude::*;

use super::keys;
use crate::state::App;
use crate::view::widgets::icon;

/// A place from 0 to an end. What is stored may lie past the end, which then stands for it.
#[derive(Clone, Copy)]
pub struct Position {
    stored: RwSignal<usize>,
    pub end: Memo<usize>,
    pub now: Memo<usize>,
}

impl Position {
    pub fn new(stored: RwSignal<usize>, end: impl Fn() -> usize + Send + Sync + 'static) -> Self {
        let end = Memo::new(move |_| end());
        Self { stored, end, now: Memo::new(move |_| stored.get().min(end.get())) }
    }

    pub fn go(self, to: usize) {
        self.stored.set(to.min(self.end.get_untracked()));
    }

    fn step(self, by: isize) {
        self.go(self.now.get_untracked().saturating_add_signed(by));
    }
}

pub fn transport(app: App, position: Position, heading: Signal<String>) -> AnyView {
    let Position { now, end, .. } = position;
    keys::listen(app, move |by| position.step(by));
    // A new step is read from its top.
    Effect::watch(move || now.get(), |_, _, _| crate::glue::scroll_to_top(".stage"), false);
    view! {
        <div class="transport">
            <button
                class="button outlined"
                aria-disabled=move || (now.get() == 0).to_string()
                on:click=move |_| position.step(-1)
            >
                {icon("back")}
                "Back"
            </button>
            <button
                class="button solve"
                aria-disabled=move || (now.get() == end.get()).to_string()
                on:click=move |_| position.step(1)
            >
                "Next"
                {icon("next")}
            </button>
            <h3 data-testid="step">{heading}</h3>
            <input
                type="range"
                aria-label="Step"
                max=end
                prop:value=move || {
                    end.track();
                    now.get()
                }
                on:input:target=move |event| position.go(event.target().value().parse().unwrap_or(0))
            />
        </div>
    }
    .into_any()
}
