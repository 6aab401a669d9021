//! The playground's page. `state` holds what it knows and does, `view` shows that, and `draw` makes
//! the figures. The engine is not linked here: it runs in workers.

mod advice;
mod draw;
mod executor;
mod format;
mod glue;
mod state;
mod view;

fn main() {
    std::panic::set_hook(Box::new(|panic| leptos::logging::error!("{panic}")));
    executor::install();
    leptos::mount::mount_to_body(|| view::page(state::App::start()));
}
