//! Values as JSON. driver/wire.js is the other side.

use pellucid_domains::Number;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::{Value as Json, json};

use crate::value::Value;

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let special = match *self {
            Value::Null => return serializer.serialize_unit(),
            Value::Boolean(truth) => return truth.serialize(serializer),
            Value::Number(number) if number.is_finite() => return number.serialize(serializer),
            Value::String(text) => return text.as_str().serialize(serializer),
            Value::Object(id) => return [id].serialize(serializer),
            Value::Number(number) => &Number::format(number),
            Value::Missing => "hole",
            Value::Undefined | Value::Built(_) => "undefined",
        };
        json!({ "special": special }).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Value, D::Error> {
        Ok(match Json::deserialize(deserializer)? {
            Json::Null => Value::Null,
            Json::Bool(truth) => Value::Boolean(truth),
            Json::Number(number) => Value::Number(number.as_f64().unwrap_or(f64::NAN)),
            Json::String(text) => text.as_str().into(),
            Json::Array(id) => Value::Object(id.first().and_then(Json::as_u64).unwrap_or_default() as usize),
            Json::Object(fields) => match fields.get("special").and_then(Json::as_str) {
                Some("hole") => Value::Missing,
                Some("undefined") | None => Value::Undefined,
                Some(number) => Value::Number(Number::parse(number)),
            },
        })
    }
}
