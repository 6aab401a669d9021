//! The TypeScript in `web/glue`, where each item is documented.

use wasm_bindgen::prelude::*;

#[wasm_bindgen(raw_module = "./glue.js")]
extern "C" {
    #[derive(Clone)]
    pub type Editor;
    #[wasm_bindgen(constructor)]
    pub fn new(parent: &web_sys::Element, label: &str, hint: &str, on_change: JsValue) -> Editor;
    #[wasm_bindgen(method)]
    pub fn load(this: &Editor, text: &str);
    #[wasm_bindgen(method)]
    pub fn rewrite(this: &Editor, text: &str);
    #[wasm_bindgen(method, js_name = setDiagnostics)]
    pub fn set_diagnostics(this: &Editor, json: &str);
    #[wasm_bindgen(method, js_name = setConflict)]
    pub fn set_conflict(this: &Editor, json: &str);
    #[wasm_bindgen(method, js_name = setVocabulary)]
    pub fn set_vocabulary(this: &Editor, json: &str);
    #[wasm_bindgen(method)]
    pub fn reveal(this: &Editor, position: usize);

    #[derive(Clone)]
    pub type Engine;
    #[wasm_bindgen(constructor)]
    pub fn new(threads: usize, on_fallback: JsValue) -> Engine;
    #[wasm_bindgen(method, js_name = setThreads)]
    pub fn set_threads(this: &Engine, threads: usize);
    #[wasm_bindgen(method)]
    pub fn submit(
        this: &Engine,
        parcel: &[u8],
        question: &str,
        on_progress: JsValue,
        on_end: JsValue,
    ) -> Job;

    #[derive(Clone)]
    pub type Job;
    #[wasm_bindgen(method)]
    pub fn stop(this: &Job);

    #[wasm_bindgen(js_name = findService)]
    pub async fn find_service() -> JsValue;
    #[wasm_bindgen(js_name = solveNatively)]
    pub fn solve_natively(api: &str, body: &str, on_progress: JsValue, on_end: JsValue) -> Job;

    #[wasm_bindgen(js_name = newWorkId)]
    pub fn new_work_id() -> String;
    #[wasm_bindgen(js_name = saveWork)]
    pub fn save_work(id: &str, title: &str, origin: &str, problem: &str) -> js_sys::Promise;
    #[wasm_bindgen(catch, js_name = loadWork)]
    pub async fn load_work(id: &str) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(catch, js_name = listWork)]
    pub async fn list_work() -> Result<JsValue, JsValue>;
    #[wasm_bindgen(catch, js_name = findWork)]
    pub async fn find_work(origin: &str, other_than: &str) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(catch, js_name = deleteWork)]
    pub async fn delete_work(id: &str) -> Result<(), JsValue>;
    #[wasm_bindgen(catch, js_name = exportWork)]
    pub async fn export_work() -> Result<JsValue, JsValue>;
    #[wasm_bindgen(catch, js_name = importWork)]
    pub async fn import_work(json: &str) -> Result<JsValue, JsValue>;
    #[wasm_bindgen(js_name = isPersistent)]
    pub async fn is_persistent() -> JsValue;
    #[wasm_bindgen(js_name = hasPassed)]
    pub fn has_passed(lesson: &str) -> bool;
    #[wasm_bindgen(js_name = markPassed)]
    pub fn mark_passed(lesson: &str);

    pub fn library() -> String;
    pub async fn reference() -> JsValue;
    pub fn markdown(text: &str) -> String;
    #[wasm_bindgen(js_name = prefersDark)]
    pub fn prefers_dark() -> bool;
    #[wasm_bindgen(js_name = bringIntoView)]
    pub fn bring_into_view(element: &web_sys::Element);
    #[wasm_bindgen(js_name = scrollToTop)]
    pub fn scroll_to_top(selector: &str);
    #[wasm_bindgen(js_name = pageThrough)]
    pub fn page_through(selector: &str, direction: isize) -> bool;
    pub fn focus(selector: &str);
    pub fn download(name: &str, text: &str);
    #[wasm_bindgen(catch)]
    pub async fn copy(text: &str) -> Result<(), JsValue>;
}

/// A function of one string, for the glue to call.
pub fn callback(function: impl Fn(String) + 'static) -> JsValue {
    Closure::<dyn Fn(String)>::new(function).into_js_value()
}

pub fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("messages are plain data")
}
