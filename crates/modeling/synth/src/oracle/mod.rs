//! The real function, under Node.

mod wire;

use pellucid_sandbox::{Engine, Failure, Sandbox};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::json;

use crate::Error;
use crate::case::{Input, Trace};

const DRIVER: [(&str, &str); 4] = [
    ("main", include_str!("../../driver/main.js")),
    ("example", include_str!("../../driver/example.js")),
    ("trace", include_str!("../../driver/trace.js")),
    ("wire", include_str!("../../driver/wire.js")),
];
/// This many inputs go into one question, which has a limit on its time.
const BATCH: usize = 250;

#[derive(Clone, Debug, Serialize)]
pub struct Target {
    /// What Node is to require from the working folder. `None` for the global object.
    pub module: Option<String>,
    /// The properties that lead from there to the function.
    pub path: Vec<String>,
}

/// Equal for two calls with the same effects and outcome.
pub type Digest = String;

#[derive(Deserialize)]
#[serde(untagged)]
pub enum Answer {
    Trace(Trace),
    /// What the function has made, which a model cannot.
    Unsupported(String),
    Hang,
}

pub struct Oracle {
    sandbox: Sandbox,
}

impl Oracle {
    pub fn new(target: &Target) -> Oracle {
        Oracle { sandbox: Sandbox::new(Engine::Node, pellucid_sandbox::bundle(&DRIVER, &json!(target))) }
    }

    /// The `length` of the function.
    pub fn arity(&mut self) -> Result<usize, Error> {
        Ok(self.ask(&json!({}))?)
    }

    /// The input that an example describes, and what the call throws.
    pub fn example(&mut self, text: &str) -> Result<(Input, Option<String>), Error> {
        self.ask(&json!({ "example": text })).map_err(|cause| Error::Example(text.to_owned(), cause.to_string()))
    }

    pub fn answers(&mut self, inputs: &[Input]) -> Result<Vec<Answer>, Error> {
        self.ask_for_each(inputs, None, true)
    }

    pub fn traces(&mut self, inputs: &[Input]) -> Result<Vec<Option<Trace>>, Error> {
        let trace = |answer| if let Answer::Trace(trace) = answer { Some(trace) } else { None };
        Ok(self.answers(inputs)?.into_iter().map(trace).collect())
    }

    /// The digests of `model` on these inputs or, if there is no model, of the real function.
    pub fn digests(&mut self, inputs: &[Input], model: Option<&str>) -> Result<Vec<Option<Digest>>, Error> {
        self.ask_for_each(inputs, model, false)
    }

    fn ask_for_each<T: DeserializeOwned>(
        &mut self,
        inputs: &[Input],
        model: Option<&str>,
        has_reads: bool,
    ) -> Result<Vec<T>, Error> {
        #[derive(Serialize)]
        #[serde(rename_all = "camelCase")]
        struct Question<'q> {
            inputs: &'q [Input],
            model: Option<&'q str>,
            has_reads: bool,
        }
        let mut all = Vec::new();
        for inputs in inputs.chunks(BATCH) {
            all.extend(self.ask::<Vec<T>>(&Question { inputs, model, has_reads })?);
        }
        Ok(all)
    }

    fn ask<T: DeserializeOwned>(&mut self, question: &impl Serialize) -> Result<T, Failure> {
        let garbled = |cause: serde_json::Error| Failure::Thrown(format!("it has disturbed the tracer: {cause}"));
        serde_json::from_str(&self.sandbox.ask(&serde_json::to_string(question).map_err(garbled)?)?).map_err(garbled)
    }
}
