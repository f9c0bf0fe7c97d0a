//! The parameters in a request's URL.

use std::ops::RangeInclusive;

use axum::extract::Query;
use axum::http::Uri;

use super::failure::Failure;

/// The most times that a repeatable parameter may be given.
const MAX_REPEATS: usize = 16;

pub struct Params(Vec<(String, String)>);

impl Params {
    /// Refuses a name that is not `known`: ignoring a misspelt one would give a wrong answer.
    pub fn parse(uri: &Uri, known: &[&str]) -> Result<Params, Failure> {
        let Query(pairs) = Query::<Vec<(String, String)>>::try_from_uri(uri)
            .map_err(|rejection| Failure::bad_request(rejection.body_text()))?;
        let Some((name, _)) = pairs.iter().find(|pair| !known.contains(&&*pair.0)) else {
            return Ok(Params(pairs));
        };
        let remedy = match known {
            [] => "this route takes none".to_owned(),
            _ => format!("choose from {}", known.join(", ")),
        };
        Err(Failure::bad_request(format!(
            "there is no parameter \"{name}\"; {remedy}"
        )))
    }

    fn at_most(&self, most: usize, name: &str) -> Result<Vec<&str>, Failure> {
        let named = self.0.iter().filter(|pair| pair.0 == name);
        let values = Vec::from_iter(named.map(|pair| pair.1.as_str()));
        match values.len() {
            given if given > most => Err(Failure::bad_request(format!(
                "\"{name}\" is given {given} times; the limit is {most}"
            ))),
            _ => Ok(values),
        }
    }

    pub fn repeated(&self, name: &str) -> Result<Vec<&str>, Failure> {
        self.at_most(MAX_REPEATS, name)
    }

    pub fn optional(&self, name: &str) -> Result<Option<&str>, Failure> {
        Ok(self.at_most(1, name)?.pop())
    }

    pub fn required(&self, name: &str) -> Result<&str, Failure> {
        self.optional(name)?
            .ok_or_else(|| Failure::bad_request(format!("\"{name}\" is missing; add {name}=...")))
    }

    pub fn number(
        &self,
        name: &str,
        default: usize,
        allowed: RangeInclusive<usize>,
    ) -> Result<usize, Failure> {
        let Some(text) = self.optional(name)? else {
            return Ok(default);
        };
        let number = text.parse().ok().filter(|number| allowed.contains(number));
        number.ok_or_else(|| {
            let (least, most) = allowed.into_inner();
            Failure::bad_request(format!(
                "\"{name}\" must be a whole number from {least} to {most}"
            ))
        })
    }
}
