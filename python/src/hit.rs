//! A hit, whose parts become Python objects only when they are asked for.

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

#[pyclass(frozen, module = "turnaj._native")]
pub struct Hit(pub turnaj::Hit);

#[pymethods]
impl Hit {
    #[getter]
    fn id(&self) -> &str {
        &self.0.id
    }

    /// The number that JSON shows, not the longer one that widening the float would give.
    #[getter]
    fn score(&self) -> f64 {
        let score = self.0.score;
        score.to_string().parse().unwrap_or(f64::from(score))
    }

    #[getter]
    fn source(&self) -> &str {
        &self.0.source
    }

    #[getter]
    fn snippet(&self) -> &str {
        &self.0.snippet
    }

    #[getter]
    fn highlights(&self) -> Vec<(usize, usize)> {
        let pairs = turnaj::in_characters(&self.0.snippet, &self.0.highlights);
        pairs.into_iter().map(Into::into).collect()
    }

    #[getter]
    fn page(&self) -> Option<u32> {
        self.0.page
    }

    /// Each name with its value, or with the list of its several values.
    #[getter]
    fn fields<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let fields = PyDict::new(py);
        for (name, value) in self.0.fields.iter() {
            match fields.get_item(name)? {
                None => fields.set_item(name, value)?,
                Some(earlier) => match earlier.cast::<PyList>() {
                    Ok(several) => several.append(value)?,
                    Err(_) => fields.set_item(name, [earlier.extract::<&str>()?, value])?,
                },
            }
        }
        Ok(fields)
    }
}
