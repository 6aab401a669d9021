//! The lines below the header: what went wrong, earlier work, and work that is not saved.

use leptos::ev;
use leptos::prelude::*;

use super::widgets::icon_button;
use crate::state::App;
use crate::state::work::Offer;

pub fn banners(app: App) -> AnyView {
    let notice = move |text| {
        view! {
            <div class="notice" role="alert" data-testid="notice">
                <p>{text}</p>
                {icon_button("close", "Dismiss", move || app.notice.set(None))}
            </div>
        }
    };
    let offer = move |offer| {
        let text = match offer {
            Offer::Saved(work) => format!("You have worked on this before, last on {}.", work.when),
            Offer::Unsaved(_) => "Your attempt is kept until you leave this page.".to_owned(),
        };
        view! {
            <div class="notice offer" role="status" data-testid="offer">
                <p>{text}</p>
                <button class="fix" on:click=move |_| app.take_offer()>"Go on with my attempt"</button>
                {icon_button("close", "Dismiss", move || app.offer.set(None))}
            </div>
        }
    };
    let is_unsaved = app.document.is_unsaved;
    if app.embedded {
        window_event_listener(ev::beforeunload, move |event| {
            if is_unsaved.get_untracked() || app.offer.read_untracked().is_some() {
                event.prevent_default();
            }
        });
    }
    view! {
        {move || app.notice.get().map(notice)}
        {move || app.offer.get().map(offer)}
        <div class="notice unsaved" role="status" data-testid="unsaved" hidden=move || !is_unsaved.get()>
            <p>"Changes are not saved here. To keep them, choose “Open in the playground” and go on there."</p>
        </div>
    }
    .into_any()
}
