//! What `web/src/reporting` needs of a player for SCORM and xAPI.

use kinomat_engine::{backend::Platform, xapi::Xapi};
use kinomat_format::document::Value;
use wasm_bindgen::prelude::*;

use super::Engine;

#[wasm_bindgen]
impl Engine {
    /// The marks as JSON. Here, a film without questions is `complete` too once it has ended.
    pub fn results(&mut self) -> Option<String> {
        let runtime = self.runtime()?;
        let mut results = runtime.results();
        results.complete = runtime.is_complete();
        Some(serde_json::to_value(results).ok()?.to_string())
    }

    /// The save in at most `limit` characters.
    #[wasm_bindgen(js_name = suspendData)]
    pub fn suspend_data(&mut self, limit: usize) -> Option<String> {
        self.read(|players, player| players.save(player)?.to_compact(limit))
    }

    /// Starts reporting. Returns the name under which to keep unsent statements.
    #[wasm_bindgen(js_name = startXapi)]
    pub fn start_xapi(
        &mut self,
        endpoint: &str,
        actor: &str,
        auth: Option<String>,
        activity: Option<String>,
        registration: Option<String>,
    ) -> Result<String, JsError> {
        let mut xapi = Xapi::new(endpoint, actor)?;
        if let Some(credentials) = auth {
            xapi = xapi.with_authorization(&credentials)?;
        }
        if let Some(id) = activity {
            xapi = xapi.with_activity(&id)?;
        }
        if let Some(id) = registration {
            xapi = xapi.with_registration(&id)?;
        }
        let key = xapi.storage_key();
        self.player_mut().insert(xapi);
        Ok(key)
    }

    /// Takes what [`unsent_statements`](Self::unsent_statements) gave on an earlier visit.
    #[wasm_bindgen(js_name = resendStatements)]
    pub fn resend_statements(&mut self, json: &str) {
        if let Ok(Value::Array(statements)) = serde_json::from_str(json)
            && let Some(mut xapi) = self.player_mut().get_mut::<Xapi>()
        {
            xapi.resend(statements);
        }
    }

    /// A list as JSON, unless there are none.
    #[wasm_bindgen(js_name = unsentStatements)]
    pub fn unsent_statements(&self) -> Option<String> {
        let xapi = self.app.world().get::<Xapi>(self.player)?;
        let unsent = Vec::from_iter(xapi.unsent().cloned());
        (!unsent.is_empty()).then(|| Value::from(unsent).to_string())
    }

    /// Says that the learner has left, and sends all statements at once.
    #[wasm_bindgen(js_name = endXapiSession)]
    pub fn end_xapi_session(&mut self) {
        let platform = self.app.world().resource::<Platform>().clone();
        if let Some(mut xapi) = self.player_mut().get_mut::<Xapi>() {
            xapi.end_session(&*platform);
        }
    }
}
