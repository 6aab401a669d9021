//! Solve, Stop and the switches.

use leptos::prelude::*;
use melon_core::{Method, Options};
use melon_messages::method_name;

use super::help::question;
use super::widgets::{button, icon, icon_button, select, setting, switch};
use crate::state::preferences::most_threads;
use crate::state::{App, Dialog};

pub const METHODS: [Method; 3] = [Method::Full, Method::Plain, Method::MaxWalkSat];

const CPI: &str = "Cutting plane inference: add only the violated groundings";
const CPA: &str = "Cutting plane aggregation: let similar groundings share a row";

pub fn controls(app: App) -> AnyView {
    let options = Memo::new(move |_| app.document.link.read().options.clone());
    let flag = |label, help, get: fn(&Options) -> bool, set: fn(&mut Options, bool)| {
        let set = move |on| app.configure(|link| set(&mut link.options, on));
        switch(label, help, Signal::derive(move || options.with(get)), Callback::new(set))
    };
    let method = select(
        "Method",
        METHODS.map(|method| (method, method_name(method).to_owned())).into(),
        Signal::derive(move || options.read().method),
        Callback::new(move |method| app.configure(|link| link.options.method = method)),
    );
    let gap = setting(
        app,
        ["Gap", "0", "Give a relative gap from 0 to 1, such as 0.01."],
        |link| link.options.gap.to_string(),
        |link, text| {
            link.options.gap = if text.is_empty() { 0.0 } else { text.parse().unwrap_or(f64::NAN) };
            (0.0..=1.0).contains(&link.options.gap)
        },
    );
    let native = move || {
        let service = app.service.get()?;
        let label = format!("Solve natively with {}", service.solver());
        Some(view! {
            <button
                class="button outlined"
                on:click=move |_| app.solve_natively(service.clone())
            >
                {label}
            </button>
        })
    };
    view! {
        <div class="controls">
            <div class="run">
                {button("solve", "Solve", move || app.solve())}
                <button
                    class="button outlined"
                    disabled=move || !app.is_busy()
                    on:click=move |_| app.stop()
                >
                    {icon("stop")}
                    "Stop"
                </button>
                {native}
            </div>
            <div class="switches">
                {method}
                <span class="asked">
                    {flag("CPI", CPI, |it| it.cpi, |it, on| it.cpi = on)}{question(app, "CPI")}
                </span>
                <span class="asked">
                    {flag("CPA", CPA, |it| it.cpa, |it, on| it.cpa = on)}{question(app, "CPA")}
                </span>
                <span class="asked">{gap}{question(app, "Gap")}</span>
                {move || threads(app)}
                {icon_button("settings", "More settings", move || app.dialog.set(Some(Dialog::Settings)))}
            </div>
        </div>
    }
    .into_any()
}

fn threads(app: App) -> AnyView {
    if app.one_thread.get() {
        let why =
            "Threads need a cross-origin isolated page, which this host or browser does not give.";
        return view! {
            <span class="muted" data-testid="one-thread" title=why>
                "Running on one thread: no shared memory here"
            </span>
        }
        .into_any();
    }
    select(
        "Threads",
        (1..=most_threads()).map(|threads| (threads, threads.to_string())).collect(),
        app.preferences.threads.into(),
        Callback::new(move |threads| app.set_threads(threads)),
    )
}
