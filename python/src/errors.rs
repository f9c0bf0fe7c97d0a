//! The library's errors as the exceptions of `turnaj/errors.py`.

use std::any::Any;
use std::fmt::Display;
use std::str::FromStr;

use pyo3::prelude::*;
use turnaj::{Error, SearchError};

pub type Outcome<T> = Result<T, Failure>;

/// An exception that can be made without the interpreter.
pub struct Failure {
    class: &'static str,
    message: String,
    /// The `place` of a `QueryError`, or the `errno` of a `FileError`.
    detail: Option<i64>,
}

impl Failure {
    pub fn new(class: &'static str, message: impl Display) -> Failure {
        Failure {
            class,
            message: message.to_string(),
            detail: None,
        }
    }

    pub fn of_panic(payload: Box<dyn Any + Send>) -> Failure {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or_else(|| payload.downcast_ref::<&str>().copied());
        let cause = text.unwrap_or("a panic");
        Failure::new(
            "InternalError",
            format!("{cause}; please report this as a bug"),
        )
    }
}

/// The language, profile or other choice that is called `name`.
pub fn named<T: FromStr<Err: Display>>(name: &str) -> Outcome<T> {
    name.parse()
        .map_err(|error| Failure::new("SettingError", error))
}

pub fn to_json(value: &impl serde::Serialize) -> Outcome<String> {
    serde_json::to_string(value).map_err(|error| Failure::new("InternalError", error))
}

/// Reads what [`to_json`] wrote, perhaps in another process.
pub fn from_json<T: serde::de::DeserializeOwned>(json: &str) -> Outcome<T> {
    serde_json::from_str(json).map_err(|error| {
        let problem = format!("{error}; see that every worker has the same version of turnaj");
        Failure::new("Error", problem)
    })
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        let class = match &error {
            Error::Io { cause, .. } => {
                return Failure {
                    detail: cause.raw_os_error().map(i64::from),
                    ..Failure::new("FileError", &error)
                };
            }
            Error::NotAnIndex { .. } | Error::NewerFormat { .. } => "NotAnIndexError",
            Error::Damaged(_) => "DamagedError",
            Error::Locked { .. } => "LockedError",
            Error::Conflict { .. } | Error::Setting { .. } => "SettingError",
            Error::Input { .. } | Error::DuplicateId { .. } => "InputError",
            Error::NoSuchDocument { .. } => "NotFoundError",
            _ => "Error",
        };
        Failure::new(class, error)
    }
}

impl From<SearchError> for Failure {
    fn from(error: SearchError) -> Failure {
        let class = match &error {
            SearchError::Syntax(syntax) => {
                return Failure {
                    detail: Some(syntax.place() as i64),
                    ..Failure::new("QueryError", &error)
                };
            }
            SearchError::Query(_) => "QueryError",
            SearchError::Timeout => "QueryTimeoutError",
            SearchError::Damaged(_) => "DamagedError",
            _ => "Error",
        };
        Failure::new(class, error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> PyErr {
        Python::attach(|py| {
            let make = || {
                let class = py.import("turnaj.errors")?.getattr(failure.class)?;
                match failure.detail {
                    Some(detail) => class.call1((failure.message, detail)),
                    None => class.call1((failure.message,)),
                }
            };
            make().map_or_else(|error| error, PyErr::from_value)
        })
    }
}
