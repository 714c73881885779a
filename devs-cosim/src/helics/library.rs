//! The C interface of HELICS 3, behind safe types. Its objects may be used from any thread.

use std::ffi::{CStr, CString, OsString, c_char, c_int, c_void};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::LazyLock;

use libloading::Library;

const ITERATE_IF_NEEDED: c_int = 2;
const ITERATION_ERROR: c_int = 1;
const ITERATION_HALTED: c_int = 2;
const LOG_LEVEL: c_int = 271;
const NO_LOG: c_int = -4;
const EXTERNAL_ERROR: c_int = -203;

/// HELICS counts nanoseconds in 63 bits, and grants about this time when all is over.
pub const END_OF_TIME: f64 = 9_223_372_036.0;

const FIND_PYTHON_PACKAGE: &str =
    "import importlib.util as u; print(u.find_spec('helics').submodule_search_locations[0])";

#[derive(Clone, Copy)]
#[repr(transparent)]
struct Handle(*mut c_void);

// SAFETY: HELICS locks its objects itself.
unsafe impl Send for Handle {}
// SAFETY: as above.
unsafe impl Sync for Handle {}

#[repr(C)]
struct Fault {
    code: i32,
    message: Text,
}

type Text = *const c_char;

macro_rules! functions {
    ($($name:ident($($argument:ty),*) $(-> $result:ty)?;)*) => {
        #[allow(non_snake_case, reason = "they keep the names of helics.h")]
        struct Api {
            $($name: unsafe extern "C" fn($($argument),*) $(-> $result)?,)*
        }

        impl Api {
            fn of(library: &'static Library) -> Result<Self, String> {
                // SAFETY: the signatures are those of helics.h, and the library is never unloaded.
                unsafe { Ok(Self { $($name: *library.get(stringify!($name)).map_err(|_| concat!("it lacks ", stringify!($name)))?,)* }) }
            }
        }
    };
}

functions! {
    helicsGetVersion() -> Text;
    helicsCreateBroker(Text, Text, Text, *mut Fault) -> Handle;
    helicsBrokerIsConnected(Handle) -> c_int;
    helicsBrokerWaitForDisconnect(Handle, c_int, *mut Fault) -> c_int;
    helicsBrokerDestroy(Handle);
    helicsCreateFederateInfo() -> Handle;
    helicsFederateInfoSetCoreTypeFromString(Handle, Text, *mut Fault);
    helicsFederateInfoSetCoreInitString(Handle, Text, *mut Fault);
    helicsFederateInfoSetIntegerProperty(Handle, c_int, c_int, *mut Fault);
    helicsFederateInfoFree(Handle);
    helicsCreateMessageFederate(Text, Handle, *mut Fault) -> Handle;
    helicsFederateRegisterGlobalEndpoint(Handle, Text, Text, *mut Fault) -> Handle;
    helicsFederateEnterExecutingMode(Handle, *mut Fault);
    helicsFederateRequestTimeIterative(Handle, f64, c_int, *mut c_int, *mut Fault) -> f64;
    helicsEndpointSendBytesTo(Handle, *const c_void, c_int, Text, *mut Fault);
    helicsFederateGetMessage(Handle) -> Handle;
    helicsMessageGetSource(Handle) -> Text;
    helicsMessageGetDestination(Handle) -> Text;
    helicsMessageGetByteCount(Handle) -> c_int;
    helicsMessageGetBytesPointer(Handle) -> *const u8;
    helicsMessageFree(Handle);
    helicsFederateSendCommand(Handle, Text, Text, *mut Fault);
    helicsFederateGetCommand(Handle, *mut Fault) -> Text;
    helicsFederateWaitCommand(Handle, *mut Fault) -> Text;
    helicsCreateQuery(Text, Text) -> Handle;
    helicsQueryExecute(Handle, Handle, *mut Fault) -> Text;
    helicsQueryFree(Handle);
    helicsFederateGetCore(Handle, *mut Fault) -> Handle;
    helicsCoreGlobalError(Handle, c_int, Text, *mut Fault);
    helicsCoreFree(Handle);
    helicsFederateFinalize(Handle, *mut Fault);
    helicsFederateFree(Handle);
    helicsCoreWaitForDisconnect(Handle, c_int, *mut Fault) -> c_int;
    helicsCleanupLibrary();
}

static API: LazyLock<Result<(Api, PathBuf), String>> = LazyLock::new(load);

fn api() -> Result<&'static Api, String> {
    API.as_ref().map(|(api, _)| api).map_err(String::clone)
}

/// Where the library was found.
pub fn location() -> Result<&'static PathBuf, String> {
    API.as_ref().map(|(_, path)| path).map_err(String::clone)
}

/// Ends the threads of what has been freed. At the exit of the process that could crash.
pub fn collect_garbage() {
    // SAFETY: it touches only what nobody uses any more.
    api().iter().for_each(|api| unsafe { (api.helicsCleanupLibrary)() });
}

fn load() -> Result<(Api, PathBuf), String> {
    // SAFETY: loading runs only the library's own initialisers.
    let open = |path: PathBuf| Ok::<_, libloading::Error>((unsafe { Library::new(&*path) }?, path));
    let name = libloading::library_filename("helics");
    let opened = match std::env::var_os("DEVS_HELICS").filter(|path| !path.is_empty()) {
        Some(path) => {
            open(PathBuf::from(&path)).map_err(|_| format!("cannot be loaded from {}", path.display()))
        }
        None => open(PathBuf::from(&name))
            .ok()
            .or_else(|| open(in_python_package(&name)?).ok())
            .ok_or_else(|| "was not found".to_owned()),
    };
    let (library, path) = opened.map_err(|problem| {
        format!(
            "the HELICS library {problem}; install it with `pip install helics`, or give the path of \
             {} in DEVS_HELICS",
            name.display()
        )
    })?;
    let unfit = |why| format!("{} is not HELICS 3 ({why}); try `pip install helics`", path.display());
    let api = Api::of(Box::leak(Box::new(library))).map_err(unfit)?;
    // SAFETY: it returns a static string.
    let version = unsafe { owned((api.helicsGetVersion)()) };
    if version.starts_with("3.") { Ok((api, path)) } else { Err(unfit(version)) }
}

fn in_python_package(name: &OsString) -> Option<PathBuf> {
    let mut python = Command::new("python3");
    let found = python.args(["-c", FIND_PYTHON_PACKAGE]).stdin(Stdio::null()).output().ok()?;
    let package = PathBuf::from(str::from_utf8(&found.stdout).ok()?.strip_suffix('\n')?);
    let places = ["install/lib64", "install/lib"].map(|folder| package.join(folder).join(name));
    places.into_iter().find(|path| path.is_file())
}

/// # Safety
///
/// `text` is null, or ends in a zero.
unsafe fn owned(text: Text) -> String {
    if text.is_null() {
        return String::new();
    }
    // SAFETY: the caller's promise.
    unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned()
}

fn c_text(text: &str) -> Result<CString, String> {
    CString::new(text).map_err(|_| format!("HELICS cannot take the text {text:?}"))
}

/// Calls a function whose last argument takes its error.
macro_rules! call {
    ($name:ident($($argument:expr),*)) => {{
        let (api, mut fault) = (api()?, Fault { code: 0, message: c"".as_ptr() });
        // SAFETY: each handle lives as long as its owner, and each text until the call returns.
        let result = unsafe { (api.$name)($($argument,)* &mut fault) };
        match fault.code {
            0 => Ok(result),
            // SAFETY: HELICS has left a string there.
            _ => Err(format!("HELICS: {}", unsafe { owned(fault.message) })),
        }
    }};
}

/// A broker in this process.
pub struct Broker(&'static Api, Handle);

impl Broker {
    pub fn new(transport: &str, options: &str) -> Result<Self, String> {
        let (transport, options) = (c_text(transport)?, c_text(options)?);
        let broker = call!(helicsCreateBroker(transport.as_ptr(), c"".as_ptr(), options.as_ptr()))?;
        let broker = Self(api()?, broker);
        // SAFETY: the handle is alive.
        let is_connected = unsafe { (broker.0.helicsBrokerIsConnected)(broker.1) } != 0;
        if is_connected { Ok(broker) } else { Err("HELICS cannot start its broker".to_owned()) }
    }

    /// Waits until the last federate has left.
    pub fn wait(&self) -> Result<(), String> {
        call!(helicsBrokerWaitForDisconnect(self.1, -1)).map(drop)
    }
}

impl Drop for Broker {
    fn drop(&mut self) {
        // SAFETY: nobody else has the handle.
        unsafe { (self.0.helicsBrokerDestroy)(self.1) }
    }
}

/// Valid for as long as its federate.
#[derive(Clone, Copy)]
pub struct Endpoint(Handle);

pub struct Message {
    pub source: String,
    pub destination: String,
    pub bytes: Vec<u8>,
}

pub struct Federate {
    api: &'static Api,
    handle: Handle,
    core: Handle,
}

impl Federate {
    pub fn new(name: &str, transport: &str, options: &str) -> Result<Self, String> {
        let (api, name, transport, options) = (api()?, c_text(name)?, c_text(transport)?, c_text(options)?);
        // SAFETY: it takes nothing.
        let info = unsafe { (api.helicsCreateFederateInfo)() };
        let create = || {
            call!(helicsFederateInfoSetCoreTypeFromString(info, transport.as_ptr()))?;
            call!(helicsFederateInfoSetCoreInitString(info, options.as_ptr()))?;
            call!(helicsFederateInfoSetIntegerProperty(info, LOG_LEVEL, NO_LOG))?;
            call!(helicsCreateMessageFederate(name.as_ptr(), info))
        };
        let handle = create();
        // SAFETY: the federate has taken a copy.
        unsafe { (api.helicsFederateInfoFree)(info) };
        let handle = handle?;
        Ok(Self { api, handle, core: call!(helicsFederateGetCore(handle))? })
    }

    pub fn endpoint(&self, name: &str) -> Result<Endpoint, String> {
        let name = c_text(name)?;
        call!(helicsFederateRegisterGlobalEndpoint(self.handle, name.as_ptr(), c"".as_ptr())).map(Endpoint)
    }

    /// Waits for all the other federates.
    pub fn begin(&self) -> Result<(), String> {
        call!(helicsFederateEnterExecutingMode(self.handle))
    }

    /// Returns the time that is granted: the same as before if a message of that time has come.
    pub fn request(&self, time: f64) -> Result<f64, String> {
        let mut outcome = 0;
        let granted =
            call!(helicsFederateRequestTimeIterative(self.handle, time, ITERATE_IF_NEEDED, &mut outcome))?;
        match outcome {
            ITERATION_ERROR => Err("HELICS: another federate has failed".to_owned()),
            ITERATION_HALTED => Ok(END_OF_TIME),
            _ => Ok(granted),
        }
    }

    pub fn send(&self, from: Endpoint, to: &str, text: &str) -> Result<(), String> {
        let (to, length) = (c_text(to)?, c_int::try_from(text.len()).map_err(|_| "a message is too long")?);
        call!(helicsEndpointSendBytesTo(from.0, text.as_ptr().cast(), length, to.as_ptr()))
    }

    pub fn receive(&self) -> Option<Message> {
        let api = self.api;
        // SAFETY: the message is read between getting and freeing it, and has as many bytes as it says.
        unsafe {
            let handle = Some((api.helicsFederateGetMessage)(self.handle)).filter(|got| !got.0.is_null())?;
            let bytes = match usize::try_from((api.helicsMessageGetByteCount)(handle)) {
                Ok(0) | Err(_) => Vec::new(),
                Ok(count) => {
                    std::slice::from_raw_parts((api.helicsMessageGetBytesPointer)(handle), count).into()
                }
            };
            let source = owned((api.helicsMessageGetSource)(handle));
            let destination = owned((api.helicsMessageGetDestination)(handle));
            (api.helicsMessageFree)(handle);
            Some(Message { source, destination, bytes })
        }
    }

    /// Commands travel in order, and apart from time.
    pub fn command(&self, federate: &str, text: &str) -> Result<(), String> {
        let (federate, text) = (c_text(federate)?, c_text(text)?);
        call!(helicsFederateSendCommand(self.handle, federate.as_ptr(), text.as_ptr()))
    }

    pub fn next_command(&self) -> Result<Option<String>, String> {
        let text = call!(helicsFederateGetCommand(self.handle))?;
        // SAFETY: the string lasts until the next such call.
        Ok(Some(unsafe { owned(text) }).filter(|command| !command.is_empty()))
    }

    /// Nothing but a command ends this wait, and the process cannot exit during it.
    pub fn wait_for_command(&self) -> Result<String, String> {
        let text = call!(helicsFederateWaitCommand(self.handle))?;
        // SAFETY: the string lasts until the next such call.
        Ok(unsafe { owned(text) })
    }

    /// The names of all the endpoints of the federation, as JSON.
    pub fn endpoints(&self) -> Result<String, String> {
        // SAFETY: it takes two strings.
        let query = unsafe { (self.api.helicsCreateQuery)(c"root".as_ptr(), c"endpoints".as_ptr()) };
        let answer = call!(helicsQueryExecute(query, self.handle));
        // SAFETY: the answer is copied before the query that holds it is freed.
        unsafe {
            let answer = answer.map(|text| owned(text));
            (self.api.helicsQueryFree)(query);
            answer
        }
    }

    /// Ends the whole federation, and with it any call that waits.
    pub fn abort(&self, cause: &str) -> Result<(), String> {
        let cause = c_text(cause)?;
        call!(helicsCoreGlobalError(self.core, EXTERNAL_ERROR, cause.as_ptr()))
    }

    pub fn leave(&self) -> Result<(), String> {
        call!(helicsFederateFinalize(self.handle))?;
        call!(helicsCoreWaitForDisconnect(self.core, -1)).map(drop)
    }
}

impl Drop for Federate {
    fn drop(&mut self) {
        // SAFETY: nobody else has the handles.
        unsafe {
            (self.api.helicsCoreFree)(self.core);
            (self.api.helicsFederateFree)(self.handle);
        }
    }
}
