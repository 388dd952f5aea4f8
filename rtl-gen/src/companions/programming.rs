//! The part of `spec` that a driver needs, for the C header and the datasheet.

use headstack_spec::cores::Core;
use headstack_spec::wishbone::{self, HostBus};
use headstack_spec::{cray, dandelion, massbus, rh20, xy751};

/// How a machine's manuals write numbers.
#[derive(Clone, Copy, Default)]
pub enum Radix {
    #[default]
    Hex,
    Octal,
}

#[derive(Default)]
pub struct Programming {
    pub radix: Radix,
    pub groups: Vec<Group>,
    pub blocks: Vec<Block>,
}

/// Registers, masks or codes that belong together.
pub struct Group {
    pub name: &'static str,
    pub about: &'static str,
    pub values: Vec<(String, u64)>,
}

/// Something that the host lays out in memory.
pub struct Block {
    pub name: &'static str,
    pub about: &'static str,
    pub unit_bits: u32,
    /// Each field and its offset, in order.
    fields: Vec<(String, u64)>,
    length: u16,
}

impl Block {
    /// Each field's name, offset and length.
    pub fn spans(&self) -> impl Iterator<Item = (String, u64, u64)> {
        let ends = (self.fields.iter().skip(1).map(|it| it.1)).chain([self.length.into()]);
        let span = |((name, at), end): (&(String, u64), u64)| (name.to_lowercase(), *at, end - at);
        self.fields.iter().zip(ends).map(span)
    }
}

/// Names and values of constants from a module. `NAME = value` gives one from elsewhere.
macro_rules! values {
    ($module:path: $($name:ident $(= $value:expr)?),+) => {{
        use $module as from;
        vec![$((stringify!($name).to_owned(), u64::from(values!(@ from $name $($value)?)))),+]
    }};
    (@ $from:ident $name:ident) => { $from::$name };
    (@ $from:ident $name:ident $value:expr) => { $value };
}

/// Groups, each written `"NAME", "about", module: CONSTANT, ...;`.
macro_rules! groups {
    ($($group:literal, $about:literal, $module:path: $($name:ident $(= $value:expr)?),+;)+) => {
        vec![$(Group {
            name: $group,
            about: $about,
            values: values!($module: $($name $(= $value)?),+),
        }),+]
    };
}

pub fn of(core: &Core) -> Programming {
    let is_wishbone = core.host_bus() == HostBus::Wishbone;
    match core {
        Core::Dandelion(settings) => dandelion(settings, is_wishbone),
        Core::Xy751(settings) => xy751(settings, is_wishbone),
        Core::Rh20(_) => rh20(is_wishbone),
        Core::Dcu4(_) => cray(dcu4(), is_wishbone),
        Core::Dcu5(_) => cray(dcu5(), is_wishbone),
        Core::Dsu(_) | Core::Fire(_) => Programming::default(),
    }
}

fn dandelion(settings: &dandelion::Settings, is_wishbone: bool) -> Programming {
    use dandelion::program::parameter;
    let mut groups = groups! {
        "REG", "The registers' numbers.", wishbone::dandelion: CONTROL, TEST, WAKEUPS;
        "TEST", "The test register.", wishbone::dandelion: SECTOR_PIN = dandelion::status::SECTOR_OR_TAG, BUS_ERROR;
        "CONTROL", "The control word.", dandelion::control: HEAD, DRIVE_SELECT, FAULT_CLEAR, REDUCE_CURRENT,
            STEP, DIRECTION_IN, FIRMWARE_ENABLE, TRANSFER_ENABLE, WRITE_CRC, WAKE, WAKE_ON_SEEK, WAKE_ON_INDEX,
            WAKE_ON_SECTOR, VERIFY, WRITE_ENABLE;
        "STATUS", "The live status.", dandelion::status: HEAD_INVERTED, SEEK_COMPLETE, TRACK_0, FIRMWARE_ENABLE,
            INDEX, SECTOR_OR_TAG, SA1000, NOT_READY, WRITE_FAULT, OVERRUN, CRC_ERROR, VERIFY_ERROR;
        "POSTED", "Where the posted status differs from it.", dandelion::posted: FIELD_CODE, HEADER, LABEL, DATA,
            NO_TRANSFER, CHAIN_CONTINUES, MEMORY_ERROR;
        "OP", "A channel program's opcodes.", dandelion::program::opcode: INCREMENT, JUMP, LOAD_PARAMETERS,
            FINISH, INITIALIZE, TRANSFER, SEND;
        "MEMORY", "Real word addresses, a map entry's fields, and the data count's flag.", dandelion::program:
            CSB = settings.csb_address(), MAP_BASE, MAP_BANK, MAP_PAGE, PAGE_WORDS, STEP_PAGE;
    };
    groups.retain(|group| is_wishbone || !["REG", "TEST"].contains(&group.name));
    let parameters = Block {
        name: "parameters",
        about: "The block that LOAD_PARAMETERS reads.",
        unit_bits: 16,
        fields: values!(parameter: SECTOR_COUNT, FAIL_COUNT, HEADER_CONTROL, HEADER_COUNT, HEADER_ADDRESS,
            HEADER_QUIT_MASK, HEADER_LOOP_MASK, LABEL_CONTROL, LABEL_COUNT, LABEL_ADDRESS, LABEL_QUIT_MASK,
            DATA_CONTROL, DATA_COUNT, DATA_PAGE, DATA_QUIT_MASK, FREEZE, FIND),
        length: parameter::BLOCK_WORDS,
    };
    Programming {
        radix: Radix::Hex,
        groups,
        blocks: vec![parameters],
    }
}

fn xy751(settings: &xy751::Settings, is_wishbone: bool) -> Programming {
    use xy751::iopb::{self, command, drive_status, element, level, unit};
    use xy751::registers::{self, ADDRESS};
    let mut offsets = values!(registers: ADDRESS_0 = ADDRESS[0], ADDRESS_1 = ADDRESS[1],
        ADDRESS_2 = ADDRESS[2], ADDRESS_3 = ADDRESS[3], MODIFIER, CSR, FATAL);
    let about = if is_wishbone {
        offsets.iter_mut().for_each(|(_, offset)| *offset /= 2);
        offsets.extend(values!(wishbone::xy751: VECTOR));
        "The registers' numbers."
    } else {
        offsets.push(("BASE".into(), settings.address.into()));
        "The registers' byte offsets, and their base in A16 space."
    };
    let group = |name, about, values| Group {
        name,
        about,
        values,
    };
    let mut groups = vec![group("REG", about, offsets)];
    groups.extend(groups! {
        "CONTROL", "The CSR, written.", registers::control: RMM, MM, CRST, AIO, CRIO, CRBS;
        "STATUS", "The CSR, read.", registers::status: BUSY, FERR, MMA, RSTA, AIOP, RIO, RBS;
        "MODIFIER", "The modifier register, and an IOPB's next_modifier.", registers:
            PRIO, MASK = registers::MODIFIER_MASK;
        "IOPB_COMMAND", "An IOPB's first byte.", command: ERRS, DONE, CHEN, SGM, CODE;
        "IOPB_STATUS", "Its drive_status.", drive_status: DPB, SR, CSE, LINES;
        "IOPB_UNIT", "Its unit.", unit: FIXD, RDP, PSEL, BHT, NUMBER;
        "IOPB_INTERRUPT", "Its level.", level: LIST_LENGTH, LEVEL;
        "CONTROLLER_AT", "Where the controller parameters lie in an IOPB.", iopb::controller: A, B, C, THROTTLE, TYPE;
        "CONTROLLER_A", "Controller parameters A.", iopb::controller: AUD, TMOD, ICS, EDT, NPRM;
        "CONTROLLER_B", "Controller parameters B.", iopb::controller: TDT, ROR;
        "CONTROLLER_C", "Controller parameters C.", iopb::controller: OVS, COP, IEC, ASR, ZLR, RBC, ECC_MODE;
        "DRIVE_AT", "Where the drive parameters lie.", iopb::drive: OPTIONS, LAST_HEAD_LAST_SECTOR, HEAD_OFFSET,
            LAST_CYLINDER, LAST_HEAD, LAST_SECTOR, SECTORS_COUNTED;
        "DRIVE", "The drive's options.", iopb::drive: AFE, C450, EC32;
        "FORMAT_AT", "Where the format parameters lie.", iopb::format: INTERLEAVE = iopb::format::INTERLEAVE_AT,
            FIELD_1, FIELD_2, FIELD_3, FIELD_4, FIELD_5, FIELD_6, FIELD_7, FIELD_5A;
    });
    let commands = xy751::command::Command::ALL.map(|(command, code, subfunction)| {
        let name = crate::names::flatten(&format!("{command:?}")).to_uppercase();
        ((name.clone(), code.into()), (name, subfunction.into()))
    });
    let (codes, subfunctions) = commands.into_iter().unzip();
    let completions = xy751::code::ALL.iter();
    let completions = completions.map(|&(name, code)| (name.to_owned(), code.into()));
    groups.extend([
        group("COMMAND", "Each command's code.", codes),
        group("SUBFUNCTION", "Each command's subfunction.", subfunctions),
        group(
            "CODE",
            "Completion codes and fatal codes.",
            completions.collect(),
        ),
    ]);
    let block = Block {
        name: "iopb",
        about: "An I/O parameter block, at an even address. Its longer fields are big-endian.",
        unit_bits: 8,
        fields: values!(iopb: COMMAND = command::AT, COMPLETION_CODE, DRIVE_STATUS = drive_status::AT,
            RESERVED = drive_status::AT + 1, SUBFUNCTION, UNIT = unit::AT, LEVEL = level::AT, VECTOR, COUNT,
            CYLINDER, HEAD, SECTOR, DATA_MODIFIER, NEXT_MODIFIER, DATA_ADDRESS, NEXT_ADDRESS, CHECKSUM,
            ECC_PATTERN, ECC_OFFSET),
        length: iopb::BYTES,
    };
    let element = Block {
        name: "element",
        about: "One of a scatter/gather list, likewise.",
        unit_bits: 8,
        fields: values!(element: COUNT, RESERVED = element::MODIFIER - 1, MODIFIER, ADDRESS),
        length: element::BYTES,
    };
    Programming {
        radix: Radix::Hex,
        groups,
        blocks: vec![block, element],
    }
}

fn rh20(is_wishbone: bool) -> Programming {
    let mut groups = groups! {
        "REG", "The registers' numbers: CONO and CONI, DATAO and DATAI, and PI ADR IN.", wishbone::rh20:
            CONDITIONS, DATA, VECTOR;
        "CONO", "The CONO word.", rh20::cono: CLEAR_RAE, CLEAR_CONTROLLER, CLEAR_ERRORS, MASSBUS_ENABLE,
            RESET_CHANNEL, DELETE_SECONDARY, ATTENTION_ENABLE, STOP, CLEAR_DONE, PI_LEVEL;
        "CONI", "The CONI word.", rh20::coni: DATA_PARITY, EXCEPTION, LONG_COUNT, SHORT_COUNT, CHANNEL_ERROR,
            NO_RESPONSE, RAE, CHANNEL_READY, OVERRUN, MASSBUS_ENABLE, ATTENTION, SECONDARY_FULL,
            ATTENTION_ENABLE, PRIMARY_FULL, DONE, PI_LEVEL, TRANSFER_ERRORS;
        "DATA", "The DATAO and DATAI words.", rh20::data: REGISTER, LOAD, PARITY_ERROR, DRAES, ANSWERED, DRIVE,
            EVEN_PARITY, PARITY_LINE, VALUE, VECTOR;
        "INTERNAL", "The controller's own registers, for DATA_REGISTER.", rh20::register: SBAR, STCR, PBAR, PTCR,
            IVIR, RR, WR, DCR;
        "TCR", "STCR and PTCR.", rh20::tcr: RESET_CHANNEL, STORE, DTES, BLOCKS, FUNCTION;
        "CCW", "A channel command word, and status word 2.", rh20::channel::command: TRANSFER, JUMP, LAST,
            REVERSE, COUNT, ADDRESS;
        "LOGOUT", "Status word 1.", rh20::channel::status: STORED, MEMORY_PARITY, NO_ADDRESS_ERROR,
            COUNT_NOT_ZERO, NONEXISTENT_MEMORY, LAST_TRANSFER_ERROR, RH20_ERROR, LONG_COUNT, SHORT_COUNT,
            OVERRUN, POINTER;
        "EPT", "The words that each slot has in the EPT, and where the fill words are.", rh20::channel:
            LOGOUT_WORDS, FILL_WORDS_AT;
        "EXTERNAL", "A drive's registers, for DATA_REGISTER.", massbus::register: CONTROL, STATUS, ERROR_1,
            MAINTENANCE, ATTENTION_SUMMARY, BLOCK_ADDRESS, DRIVE_TYPE, LOOK_AHEAD, SERIAL_NUMBER, OFFSET,
            DESIRED_CYLINDER, CURRENT_CYLINDER, ERROR_2, ERROR_3, ECC_POSITION, ECC_PATTERN;
        "FUNCTION", "A disk's functions, GO included.", massbus::function: NO_OP, UNLOAD, SEEK, RECALIBRATE,
            DRIVE_CLEAR, RELEASE, OFFSET, RETURN_TO_CENTRE, READ_IN_PRESET, PACK_ACKNOWLEDGE, SEARCH,
            WRITE_CHECK, WRITE_CHECK_HEADER, WRITE, WRITE_HEADER, READ, READ_HEADER;
        "DRIVE_STATUS", "A drive's status.", massbus::status: ATTENTION, ERROR, POSITIONING, ON_LINE,
            WRITE_LOCKED, LAST_SECTOR, PRESENT, READY, VOLUME_VALID;
    };
    groups.retain(|group| is_wishbone || group.name != "REG");
    Programming {
        radix: Radix::Octal,
        groups,
        blocks: Vec::new(),
    }
}

fn cray(own: Vec<Group>, is_wishbone: bool) -> Programming {
    use wishbone::cray::function;
    let mut groups = groups! {
        "REG", "A function's register is its channel times CHANNEL_STEP, plus its number.", wishbone::cray:
            CHANNEL_STEP = function(1, 0), FLAGS;
        "FLAGS", "The flags, each with channel 0 lowest.", wishbone::cray: BUSY, DONE, INTERRUPT, MEMORY_ERROR;
    };
    groups.retain(|_| is_wishbone);
    groups.extend(own);
    Programming {
        radix: Radix::Octal,
        groups,
        blocks: Vec::new(),
    }
}

fn dcu4() -> Vec<Group> {
    groups! {
        "FUNCTION", "The DKA functions.", cray::dka::function: CLEAR, SELECT_MODE, READ, WRITE, SELECT_HEAD,
            SELECT_CYLINDER, DISABLE_INTERRUPT, ENABLE_INTERRUPT, READ_ADDRESS, READ_STATUS, ENTER_ADDRESS,
            ENTER_STATUS;
        "MODE", "SELECT_MODE's parameter is one of these, shifted left by SHIFT.", cray::dka::tag: SHIFT, RELEASE,
            RESERVE, CLEAR_FAULTS, RETURN_TO_ZERO, MARGIN, SECTOR, ERROR_FLAGS, REGISTER;
        "TRANSFER", "The parameter of a read or a write.", cray::dka::mode: SECTOR, FORMAT, CHECKWORDS, EARLY, LATE;
        "ERROR", "The error flags.", cray::dka::error: OFF_CYLINDER, CONFLICT, MULTIPLE_HEADS, WRITE_FAULTS, SEEK,
            ADDRESS, DATA, LOST_DATA, LOST_FUNCTION, ANGULAR_POSITION;
    }
}

fn dcu5() -> Vec<Group> {
    groups! {
        "FUNCTION", "The DIA functions.", cray::dia::function: CLEAR, DRIVE_CONTROL, READ, WRITE, ECHO,
            SELECT_CYLINDER, DISABLE_INTERRUPT, ENABLE_INTERRUPT, READ_ADDRESS_0, READ_ADDRESS_1, READ_STATUS_0,
            READ_STATUS_1, ENTER_ADDRESS_0, ENTER_ADDRESS_1, QUEUE, SELECT_MODE;
        "DRIVE", "DRIVE_CONTROL's parameter starts with one of these, shifted left by SHIFT.", cray::dsu::code:
            SHIFT, SELECT, HEAD, STATUS, GENERAL_STATUS, DIAGNOSTIC, RESET, CLEAR_FAULTS, RETURN_TO_ZERO,
            TAKE_OVER, RELEASE;
        "OPTION", "A read's or a write's starts with one of these, shifted alike.", cray::dsu::option: DATA, ID,
            READ_ABSOLUTE, WRITE_DEFECTIVE_ID, BUFFER, READ_SYNDROMES, WRITE_ZERO_ECC, READ_VECTORS, TRACK_HEADER;
        "STATUS", "Status register 0.", cray::dia::status: READY, STATUS_AVAILABLE, BUSY_OR_INVALID, DRIVE_ERROR,
            STATUS_PARITY, BUS_IN_PARITY, READ_DATA_PARITY, ERROR, PARAMETER;
        "MODE", "The diagnostic modes.", cray::dia::mode: SYNC_POINT, BUFFER_ECHO, FUNCTION_PARITY,
            BUS_OUT_PARITY, DATA_PARITY;
    }
}
