//! The description and the server agree. Errors list the routes and the parameters that exist,
//! so that is checked in both directions.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use crate::support::{Server, sample};

fn resolved<'a>(spec: &'a Value, value: &'a Value) -> &'a Value {
    let reference = value["$ref"].as_str();
    reference.map_or(value, |path| spec.pointer(&path[1..]).unwrap())
}

/// Stricter than JSON Schema: an object may have no property that is not described.
fn assert_fits(spec: &Value, schema: &Value, value: &Value) {
    let schema = resolved(spec, schema);
    let kinds: &[&str] = match value {
        Value::Null => &["null"],
        Value::Bool(_) => &["boolean"],
        Value::Number(number) if number.is_u64() => &["integer", "number"],
        Value::Number(_) => &["number"],
        Value::String(_) => &["string"],
        Value::Array(_) => &["array"],
        Value::Object(_) => &["object"],
    };
    let allowed = schema["type"].as_array().cloned();
    let allowed = allowed.unwrap_or_else(|| vec![schema["type"].clone()]);
    let is_allowed = kinds.iter().any(|kind| allowed.contains(&json!(kind)));
    assert!(is_allowed, "{value} is not {schema}");
    for item in value.as_array().into_iter().flatten() {
        assert_fits(spec, &schema["items"], item);
    }
    for name in schema["required"].as_array().into_iter().flatten() {
        assert!(value.get(name.as_str().unwrap()).is_some(), "no {name}");
    }
    for (name, item) in value.as_object().into_iter().flatten() {
        match (schema.get("properties"), schema.get("additionalProperties")) {
            (Some(known), _) => assert_fits(spec, known.get(name).expect(name), item),
            (None, Some(any)) => assert_fits(spec, any, item),
            (None, None) => {}
        }
    }
}

fn choices(error: &str) -> BTreeSet<&str> {
    let lists = error.split("choose from ").skip(1);
    lists.flat_map(|list| list.split(", ")).collect()
}

#[test]
fn routes_parameters_limits_and_answers_are_as_described() {
    let (_scratch, index) = sample();
    let server = Server::start(&index, &[]);
    let spec = &server.json("/openapi.json");
    let paths = spec["paths"].as_object().unwrap();
    let described = BTreeSet::from_iter(paths.keys().map(String::as_str));
    assert_eq!(choices(&server.get("/api/none").error(404)), described);

    for (path, item) in paths {
        let parameters = item["get"]["parameters"].as_array().unwrap().iter();
        let parameters: BTreeMap<_, _> = (parameters.map(|parameter| resolved(spec, parameter)))
            .map(|parameter| (parameter["name"].as_str().unwrap(), parameter))
            .collect();
        let error = server.get(&format!("{path}?none=")).error(400);
        assert_eq!(choices(&error), parameters.keys().copied().collect());

        let required = parameters.iter().filter(|(_, p)| p["required"] == true);
        let required = required.map(|(name, p)| (name, p["example"].as_str().unwrap()));
        let required = String::from_iter(required.map(|(name, value)| format!("{name}={value}&")));
        let get = |rest: &str| server.get(&format!("{path}?{required}{rest}"));
        assert_eq!(server.get(path).status == 200, required.is_empty());

        let facet = parameters
            .get("facet")
            .map_or("", |_| "facet=author&facet=date&group=date");
        let reply = get(facet);
        let success = resolved(spec, &item["get"]["responses"]["200"]);
        let kind = reply.headers["content-type"].split(';').next().unwrap();
        let content = success["content"].get(kind).expect(path);
        if kind == "application/json" {
            assert_fits(spec, &content["schema"], &reply.json(200));
        }
        for (name, _) in success["headers"].as_object().into_iter().flatten() {
            assert!(reply.headers.contains_key(&name.to_lowercase()), "{name}");
        }

        for (name, parameter) in parameters {
            let schema = &parameter["schema"];
            let with = |value: &Value| get(&format!("{name}={value}").replace('"', ""));
            if let Some(default) = schema.get("default") {
                assert_eq!(with(default).body, get("").body, "{path} {name}");
            }
            for value in schema["enum"].as_array().into_iter().flatten() {
                assert_eq!(with(value).status, 200, "{path} {name}");
            }
            for (bound, step) in [("minimum", -1), ("maximum", 1)] {
                if let Some(bound) = schema[bound].as_i64() {
                    assert_eq!(with(&json!(bound)).status, 200, "{path} {name}");
                    with(&json!(bound + step)).error(400);
                }
            }
        }
    }
}
