//! The Rust half of `shim.cpp`: the only unsafe code in the project.
#![allow(unsafe_code)]

use std::any::TypeId;
use std::ffi::{CStr, CString, NulError, c_char, c_void};
use std::marker::PhantomData;
use std::path::Path;
use std::ptr::NonNull;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use headstack_spec::ports::{Pins, Ports};

/// A compiled design, loaded and ready to be instantiated on any thread.
#[derive(Clone)]
pub struct Library {
    ports: TypeId,
    plusarg: CString,
    new: unsafe extern "C" fn(*const c_char) -> *mut c_void,
    delete: unsafe extern "C" fn(*mut c_void),
    edge: unsafe extern "C" fn(*mut c_void, *const u64, u32, u32, *mut u64) -> *const c_char,
    take_vcd: unsafe extern "C" fn(*mut c_void) -> *const c_char,
    replay: Option<unsafe extern "C" fn(*mut c_void, *const u64, usize, *mut u64) -> bool>,
    stimulus: Option<Stimulus>,
}

impl Library {
    /// Loads a library that was built from the shim with the pins of `P`.
    pub(super) fn load<P: Ports>(path: &Path) -> Result<Self, libloading::Error> {
        // SAFETY: the file's name is a hash of the shim and its pins, so these are its signatures.
        // It is never unloaded, as Verilator's runtime leaves destructors with each thread.
        unsafe {
            let library = std::mem::ManuallyDrop::new(libloading::Library::new(path)?);
            Ok(Self {
                ports: TypeId::of::<P>(),
                plusarg: CString::default(),
                new: *library.get(b"headstack_new")?,
                delete: *library.get(b"headstack_delete")?,
                edge: *library.get(b"headstack_edge")?,
                take_vcd: *library.get(b"headstack_take_vcd")?,
                replay: library.get(b"headstack_replay").ok().map(|symbol| *symbol),
                stimulus: None,
            })
        }
    }

    /// The same library, whose instances find `plusarg` on their command line, as in `+name=value`.
    pub fn with_plusarg(&self, plusarg: &str) -> Result<Self, NulError> {
        Ok(Self {
            plusarg: CString::new(plusarg)?,
            ..self.clone()
        })
    }

    /// The same library, and what its one instance is given.
    pub fn recording(&self) -> (Self, Stimulus) {
        let stimulus = Stimulus {
            library: Box::new(self.clone()),
            record: Arc::default(),
        };
        let library = Self {
            stimulus: Some(stimulus.clone()),
            ..self.clone()
        };
        (library, stimulus)
    }
}

/// Every edge that an instance has taken.
#[derive(Clone)]
pub struct Stimulus {
    library: Box<Library>,
    record: Arc<Mutex<Record>>,
}

#[derive(Default)]
struct Record {
    /// As `replay.cpp` takes them.
    edges: Vec<u64>,
    last_outputs: Vec<u64>,
}

impl Stimulus {
    fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }

    #[cold]
    fn add(&self, before: u32, after: u32, inputs: &[u64], outputs: &[u64]) {
        let mut record = self.record();
        record
            .edges
            .push(u64::from(after) << 32 | u64::from(before));
        record.edges.extend(inputs);
        outputs.clone_into(&mut record.last_outputs);
    }

    /// Gives the same edges to a new instance, in a bare C++ loop. It must end with the same outputs.
    pub fn replay(&self) -> Result<(), &'static str> {
        let (library, record) = (&self.library, self.record());
        let replay = library
            .replay
            .ok_or("the design was compiled with no bare loop")?;
        let mut outputs = vec![0; record.last_outputs.len()];
        if outputs.is_empty() {
            return Err("no edge was recorded");
        }
        // SAFETY: an instance of this library gave the record, so the outputs have the shim's length,
        // and the loop stays within the words that it is told of. The handle lives only here.
        let has_ended = unsafe {
            let handle = (library.new)(library.plusarg.as_ptr());
            let handle = NonNull::new(handle).ok_or("Verilator could not construct it")?;
            let (edges, words) = (record.edges.as_ptr(), record.edges.len());
            let has_ended = replay(handle.as_ptr(), edges, words, outputs.as_mut_ptr());
            (library.delete)(handle.as_ptr());
            has_ended
        };
        match has_ended && outputs == record.last_outputs {
            true => Ok(()),
            false => Err("the bare loop did not end as the bench did"),
        }
    }
}

/// One running copy of a design.
pub(crate) struct Instance<P> {
    library: Library,
    handle: NonNull<c_void>,
    ports: PhantomData<P>,
}

impl<P: Ports> Instance<P> {
    pub fn new(library: &Library) -> Result<Self, String> {
        if library.ports != TypeId::of::<P>() {
            return Err(format!("it was not compiled as a {} core", P::CORE));
        }
        // SAFETY: the string ends with a zero, and the shim copies it.
        let handle = unsafe { (library.new)(library.plusarg.as_ptr()) };
        Ok(Self {
            library: library.clone(),
            handle: NonNull::new(handle).ok_or("Verilator could not construct it")?,
            ports: PhantomData,
        })
    }

    /// Settles the inputs, moves the clocks, and fills in the outputs or says why the design halted.
    #[inline]
    pub fn edge(
        &mut self,
        inputs: &<P::Inputs as Pins>::Packed,
        before: u32,
        after: u32,
        outputs: &mut <P::Outputs as Pins>::Packed,
    ) -> Result<(), String> {
        let (from, to) = (inputs.as_ref().as_ptr(), outputs.as_mut().as_mut_ptr());
        // SAFETY: the handle is live, and the shim was built for arrays of these lengths. It returns
        // null or a string that lasts until the next call.
        unsafe {
            let why = (self.library.edge)(self.handle.as_ptr(), from, before, after, to);
            if !why.is_null() {
                return Err(CStr::from_ptr(why).to_string_lossy().into_owned());
            }
        }
        if let Some(stimulus) = &self.library.stimulus {
            stimulus.add(before, after, inputs.as_ref(), outputs.as_ref());
        }
        Ok(())
    }

    /// The VCD header at the first call, and at each later one the changes since the call before.
    pub fn take_vcd(&mut self) -> &str {
        // SAFETY: the handle is live, and the string lasts until the next call, as the borrow does.
        let text = unsafe { CStr::from_ptr((self.library.take_vcd)(self.handle.as_ptr())) };
        text.to_str().unwrap_or_default()
    }
}

impl<P> Drop for Instance<P> {
    fn drop(&mut self) {
        // SAFETY: the handle is live, and is not used again.
        unsafe { (self.library.delete)(self.handle.as_ptr()) }
    }
}
