//! The Rust half of `shim.cpp`: the only unsafe code in the project.
#![allow(unsafe_code)]

use std::any::TypeId;
use std::ffi::{CStr, CString, NulError, c_char, c_void};
use std::marker::PhantomData;
use std::path::Path;
use std::ptr::NonNull;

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

    /// Settles the inputs, moves the clocks, and gives the outputs or why the design halted.
    #[inline]
    pub fn edge(
        &mut self,
        inputs: &<P::Inputs as Pins>::Packed,
        before: u32,
        after: u32,
    ) -> Result<<P::Outputs as Pins>::Packed, String> {
        let mut outputs = <P::Outputs as Pins>::Packed::default();
        let (from, to) = (inputs.as_ref().as_ptr(), outputs.as_mut().as_mut_ptr());
        // SAFETY: the handle is live, and the shim was built for arrays of these lengths. It returns
        // null or a string that lasts until the next call.
        unsafe {
            let why = (self.library.edge)(self.handle.as_ptr(), from, before, after, to);
            if !why.is_null() {
                return Err(CStr::from_ptr(why).to_string_lossy().into_owned());
            }
        }
        Ok(outputs)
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
