//! Taking work out of the page as a link.

use leptos::prelude::*;
use leptos::task::spawn_local;
use melon_core::{Diagnostics, Link};
use melon_messages::Draft;

use super::author;
use super::widgets::button;
use crate::state::lesson::{at_start, is_teachers, lesson_of};
use crate::state::{App, Tab};
use crate::{format, glue};

/// Past this many characters, mail and chat programs may cut a link.
const SAFE_LENGTH: usize = 2_000;

/// The document as others get it. A teacher's lesson is at its start, and opens on the tab that it
/// names. Anything else has the step, if the step-through is open.
pub fn snapshot(app: App) -> Link {
    let mut link = at_start(app.document.link.get());
    let opens_elsewhere =
        lesson_of(&link).is_some_and(|it| is_teachers(&it) && it.view != Tab::Steps);
    link.step = (app.tab.get() == Tab::Steps && !opens_elsewhere).then(|| app.trace.position.get());
    link
}

/// For a student's lesson whose editors have left its start: a word on that, and a link to the start.
fn link_to_start(app: App) -> Option<AnyView> {
    let link = app.document.link.get();
    let lesson = lesson_of(&link).filter(|lesson| !is_teachers(lesson))?;
    let start = lesson.start.filter(|start| *start != Draft::of(&link))?;
    let held =
        if lesson.solution == Some(Draft::of(&link)) { "the solution" } else { "your changes" };
    let text = format!(
        "The link holds {held}, and is still judged against the lesson’s old start. To give students a new \
         start, adapt the lesson first."
    );
    let url = start.written_into(link).to_url(&site()).ok();
    let warning =
        view! { <ul class="warnings" data-testid="attempt"><li class="warning">{text}</li></ul> };
    Some(view! { {warning}{url.map(|url| copyable("Link to the lesson’s start", url))} }.into_any())
}

fn site() -> String {
    let location = location();
    location.origin().unwrap_or_default() + &location.pathname().unwrap_or_default()
}

pub fn link_to_document(app: App, query: &str) -> Result<String, Diagnostics> {
    snapshot(app).to_url(&(site() + query))
}

pub fn download_document(app: App) {
    glue::download("model.melon", &untrack(|| snapshot(app)).to_json());
}

pub fn share(app: App) -> AnyView {
    let (Ok(url), Ok(embedded)) = (link_to_document(app, ""), link_to_document(app, "?embed"))
    else {
        let save = move || download_document(app);
        return view! {
            <p>
                "This model is too large for a link. Send it as a file, which opens here and in "
                <code>"melon solve"</code>"."
            </p>
            {author::warnings(app)}
            <p>{button("download", "Download as a file", save)}</p>
        }
        .into_any();
    };
    let frame = format!(
        r#"<iframe src="{embedded}" title="Melon" width="100%" height="560" style="border:0"></iframe>"#
    );
    let warning = (url.len() > SAFE_LENGTH).then(|| {
        let length = format::count(url.len() as u64);
        format!(" It has {length} characters, which some mail and chat programs cut off.")
    });
    let unchanged =
        |entry: &&crate::state::library::Entry| entry.problem == *app.document.link.read();
    let named = app.document.origin.get().filter(unchanged);
    view! {
        <p class="muted">
            "The link holds the model, the evidence, the settings, any lesson and the current step. \
             Nothing is sent to a server."
            {warning}
        </p>
        {author::warnings(app)}
        {copyable("Link", url)}
        {link_to_start(app)}
        {named.map(|entry| copyable("Short link to the original", format!("{}#{}", site(), entry.address)))}
        {copyable("Embed in a course page", frame)}
    }
    .into_any()
}

fn copyable(label: &'static str, text: String) -> AnyView {
    let outcome = RwSignal::new("");
    let value = text.clone();
    let copy = move || {
        let text = text.clone();
        spawn_local(async move {
            let copied = glue::copy(&text).await.is_ok();
            outcome.try_set(if copied { "Copied" } else { "Select the text to copy it" });
        });
    };
    view! {
        <div class="copyable">
            <label class="field">
                <span>{label}</span>
                <input
                    type="text" readonly
                    value=value
                    on:focus:target=|event| event.target().select()
                />
            </label>
            {button("copy", "Copy", copy)}
            <span class="muted" role="status">{outcome}</span>
        </div>
    }
    .into_any()
}
