"""The known motion as each device would write it, from the formats' published layouts.

Every header names a person, so that tests can check that the name goes no further.
"""

import io
import json
import struct
import zipfile
from datetime import timedelta
from functools import reduce
from operator import xor

import edfio
import numpy as np

from tests.readers.motion import START, START_UNIX, G, acc_at, gyro_at, lines, stamps, times

NAME, BIRTH = "Winifred Quayle", "1947-11-23"
T = times()
ACC, GYRO = acc_at(T), gyro_at(T)
GRAVITY = ACC * [0, 1, 1]
DEG = np.degrees(GYRO)


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def cwa(packing, rate_hz=100.0):
    """Set to 100 Hz, and really running at ``rate_hz``."""
    size = {0x30: 120, 0x32: 80, 0x62: 40}[packing]
    data = (b"MD\xfc\x03".ljust(64, b"\0") + f"_sc={NAME}".encode()).ljust(1024, b" ")
    for number, time_s in enumerate((np.arange(1200) / rate_hz).reshape(-1, size)):
        acc, scales = acc_at(time_s) / G, 0
        if packing == 0x30:
            tens = np.round(acc * 128).astype(np.int64) & 0x3FF
            body = (tens[:, 0] | tens[:, 1] << 10 | tens[:, 2] << 20 | 1 << 30).astype("<u4")
        elif packing == 0x32:
            body = np.round(acc * 256).astype("<i2")
        else:
            scales = 4 << 13 | 5 << 10
            body = np.round(np.c_[np.degrees(gyro_at(time_s)) * 32768 / 250, acc * 4096]).astype("<i2")
        at = START + timedelta(seconds=time_s[10])
        stamp = (
            (at.year - 2000) << 26
            | at.month << 22
            | at.day << 17
            | at.hour << 12
            | at.minute << 6
            | at.second
        )
        fraction = int(at.microsecond / 1e6 * 32768)
        offset = 10 - (fraction * 100 >> 15)
        fields = (
            b"AX",
            508,
            0x8000 | fraction,
            1,
            number,
            stamp,
            scales,
            0,
            0,
            0,
            0x4A,
            packing,
            offset,
            size,
        )
        block = struct.pack("<2sHHIIIHHBBBBhH", *fields) + body.tobytes()
        data += block + struct.pack("<H", -int(np.frombuffer(block, "<u2").sum()) % 65536)
    return data


def twelve_bit_digits(counts):
    return "".join(f"{value & 0xFFF:03X}" for value in np.round(counts).astype(int).ravel())


def geneactiv_bin(mark="."):
    text = (
        "Device Identity\nDevice Type:GENEActiv\n\nMeasurement Frequency:100 Hz\nTime Zone:GMT +01:00\n"
        f"Subject Code:{NAME}\nDate of Birth:{BIRTH}\n"
        + "".join(f"{axis} gain:25000\n{axis} offset:-700\n" for axis in "xyz")
        + "Number of Pages:4\n\n"
    )
    for time_s in times(12, 100).reshape(-1, 300):
        counts = np.c_[(acc_at(time_s) / G * 25000 - 700) / 100, np.full(300, 12)]
        text += (
            f"Recorded Data\nSequence Number:0\nPage Time:{stamps(time_s[:1], '%Y-%m-%d %H:%M:%S')[0]}:000\n"
            f"Temperature:25{mark}1\nMeasurement Frequency:100{mark}0\n{twelve_bit_digits(counts)}\n"
        )
    return text.replace("\n", "\r\n").encode()


def gt3x_record(kind, second, payload):
    record = struct.pack("<BBIH", 0x1E, kind, START_UNIX + second, len(payload)) + payload
    return record + bytes([reduce(xor, record) ^ 0xFF])


def gt3x_files(kind, seconds=range(12), imu=False):
    """``kind`` is 26 (16-bit x, y, z), 0 (12-bit y, x, z) or None (the old activity.bin)."""
    info = (
        f"Serial Number: {'TAS1' if kind == 26 else 'NEO1'}\r\nSample Rate: 50\r\nTimeZone: 01:00:00\r\n"
        f"Start Date: {621355968000000000 + START_UNIX * 10**7}\r\nSubject Name: {NAME}\r\n"
    )
    if kind is None:
        return {
            "info.txt": info,
            "activity.bin": bytes.fromhex(twelve_bit_digits(ACC[:, [1, 0, 2]] / G * 341)),
        }
    log = gt3x_record(6, 0, json.dumps({"SubjectName": NAME}).encode()) + b"\0\0\0"
    if imu:  # Big-endian, with 16 counts per °/s.
        columns = (
            struct.pack("<BBBI16s", 3, 16 * at, 16, 0x05400000, b"Gyroscope " + b"XYZ"[at:][:1])
            for at in range(3)
        )
        log += gt3x_record(24, 0, struct.pack("<3H", 1, 3, 0) + b"".join(columns))
    for second in seconds:
        acc = acc_at(second + times(1)) / G
        payload = np.round(acc * 256).astype("<i2").tobytes()
        log += gt3x_record(
            kind, second, payload if kind else bytes.fromhex(twelve_bit_digits(acc[:, [1, 0, 2]] * 341))
        )
        if imu:
            counts = np.round(np.degrees(gyro_at(second + times(1, 100))) * 16).astype(">i2")
            log += gt3x_record(25, second, b"\1\0" + counts.tobytes())
    return {"info.txt": info, "log.bin": log + gt3x_record(kind, 12, b"\0")}


def actilife(body, date_format="M/d/yyyy", date="3/25/2024", epoch="00:00:00"):
    return (
        f"------------ Data File Created By ActiGraph GT3X+ ActiLife v6.13.3 date format {date_format}"
        f" at 50 Hz  Filter Normal -----------\nSerial Number: {NAME}\n"
        f"Start Time 14:30:00\nStart Date {date}\n"
        f"Epoch Period (hh:mm:ss) {epoch}\nDownload Time 15:00:00\nDownload Date {date}\n"
        f"Current Memory Address: 0\nCurrent Battery Voltage: 4,18     Mode = 12\n{'-' * 50}\n{body}"
    )


def geneactiv_csv(body):
    header = f"Device Type,GENEActiv  \0\0\nTime Zone,GMT +01\nSubject Code,{NAME}\nDate of Birth,{BIRTH}\n"
    return header + "\n" * 95 + "Additional information,\n" + body


def unisens(suffix):
    form = '<binFileFormat endianess="BIG"/>' if suffix == "bin" else '<csvFileFormat separator=";"/>'
    files, entries = {}, ""
    for name, values, unit, step in (("acc", ACC / G, "g", 2**-12), ("angularRate", DEG, "dps", 0.02)):
        counts = np.round(values / step).astype(int) + 100
        file = f"{name.lower()}.{suffix}"
        files[file] = counts.astype(">i2").tobytes() if suffix == "bin" else lines(counts, separator=";")
        entries += (
            f'<signalEntry id="{file}" contentClass="{name}" dataType="int16" baseline="100"'
            f' lsbValue="{step}" sampleRate="50" unit="{unit}">{form}{"<channel/>" * 3}</signalEntry>'
        )
    return files | {
        "unisens.xml": f'<unisens timestampStart="{START.isoformat()}.000" xmlns="http://www.unisens.org/unisens2.0">'
        f'<customAttribute key="personId" value="{NAME}"/>{entries}</unisens>'
    }


def tsdf(time_unit, time_values):
    values = {
        "file_name": "v.bin",
        "channels": [f"{sensor}_{axis}" for sensor in ("accelerometer", "gyroscope") for axis in "xyz"],
        "units": ["g"] * 3 + ["deg/s"] * 3,
        "scale_factors": [2**-12] * 3 + [0.02] * 3,
        "data_type": "int",
        "bits": 16,
    }
    meta = {"subject_id": NAME, "start_iso8601": "2024-03-25T14:30:00Z", "rows": 600, "endianness": "little"}
    meta |= {"data_type": "float", "bits": 64}
    meta["sensors"] = [{"file_name": "t.bin", "channels": ["time"], "units": [time_unit]}, values]
    counts = np.round(np.c_[ACC / G * 4096, DEG * 50]).astype("<i2")
    return {
        "meta.json": json.dumps(meta),
        "t.bin": time_values.astype("<f8").tobytes(),
        "v.bin": counts.tobytes(),
    }


def edf(labels=("Accelerometer_{}", "Gyro {}")):
    signals = [edfio.EdfSignal(np.sin(times(12, 200)), 200, label="ECG", physical_dimension="uV")]
    for label, values, unit in zip(labels, (ACC / G * 1000, DEG), ("mg", "deg/s"), strict=False):
        signals += [
            edfio.EdfSignal(
                column, 50, label=label.format(axis), physical_dimension=unit, physical_range=(-1500, 1500)
            )
            for axis, column in zip("XYZ", values.T, strict=True)
        ]
    return edfio.Edf(
        signals,
        patient=edfio.Patient(name=NAME.replace(" ", "_")),
        recording=edfio.Recording(startdate=START.date()),
        starttime=START.time(),
        annotations=[],
    ).to_bytes()


def sensor_logger(**sensors):
    nanoseconds = START_UNIX * 10**9 + np.arange(600) * 20_000_000
    return {
        f"{name}.csv": "time,seconds_elapsed,z,y,x\n" + lines(nanoseconds, T, values[:, ::-1])
        for name, values in sensors.items()
    } | {
        "Annotation.csv": "",
        "Location.csv": "time,latitude,longitude,altitude\n" + "1,51.50135,-0.14189,9\n" * 5,
    }


def wrist_motion(g):
    names = ",".join(
        f"{name}{axis}" for name in ("rotationRate", "gravity", "acceleration") for axis in "XYZ"
    )
    nanoseconds = START_UNIX * 10**9 + np.arange(600) * 20_000_000
    return f"time,seconds_elapsed,{names}\n" + lines(nanoseconds, T, GYRO, GRAVITY / g, (ACC - GRAVITY) / g)


def phyphox(names, values, separator=",", mark="."):
    header = separator.join(f'"{name}"' for name in ["Time (s)", *(names.format(axis) for axis in "xyz")])
    return header + "\n" + lines(T, values, separator=separator).replace(".", mark)


def named(pattern):
    return ",".join(pattern.format(axis) for axis in "XYZ")


def on_grid(values, step):
    return np.round(values / step) * step


_PHYPHOX_START = (
    '"event","experiment time","system time","system time text"\n'
    f'"START",0E0,{START_UNIX}.000,"2024-03-25 14:30:00.000 UTC+00:00"\n'
)
_MS = START_UNIX * 1000 + np.arange(600) * 20
_DOT = f"sep=,\nDeviceTag:,{NAME}\nStartTime: ,2024-03-25_14:30:00_000 GMT+8\n\nPacketCounter,SampleTimeFine,"
_WRAPPING = (2**32 - 3_000_000 + np.arange(600) * 20_000) % 2**32
_ROWS = np.arange(600)
ACC_ONLY, BOTH = ("acc",), ("acc", "gyro")

# Name: format, sensors, files.
DEVICES = {
    "cwa packed": ("axivity_cwa", ACC_ONLY, {"a.cwa": cwa(0x30)}),
    "cwa unpacked": ("axivity_cwa", ACC_ONLY, {"renamed.dat": cwa(0x32)}),
    "cwa AX6": ("axivity_cwa", BOTH, {"a.CWA": cwa(0x62)}),
    "Axivity CSV": (
        "axivity_csv",
        BOTH,
        {"a.csv": lines(START_UNIX + T, on_grid(ACC / G, 1 / 4096), on_grid(DEG, 250 / 32768))},
    ),
    "GENEActiv bin": ("geneactiv_bin", ACC_ONLY, {"a.bin": geneactiv_bin()}),
    "GENEActiv bin, German": ("geneactiv_bin", ACC_ONLY, {"a.bin": geneactiv_bin(",")}),
    "GENEActiv CSV": (
        "geneactiv_csv",
        ACC_ONLY,
        {
            "a.csv": geneactiv_csv(
                lines([s[:-3] for s in stamps(T, "%Y-%m-%d %H:%M:%S:%f")], ACC / G, ACC * 0)
            )
        },
    ),
    "gt3x": ("actigraph_gt3x", ACC_ONLY, {"a.gt3x": zipped(gt3x_files(26))}),
    "gt3x with gyroscope": ("actigraph_gt3x", BOTH, {"a.gt3x": zipped(gt3x_files(26, imu=True))}),
    "gt3x 12-bit": ("actigraph_gt3x", ACC_ONLY, {"a.gt3x": zipped(gt3x_files(0))}),
    "gt3x NHANES": ("actigraph_gt3x", ACC_ONLY, {"a.gt3x": zipped(gt3x_files(None))}),
    "gt3x unpacked": ("actigraph_gt3x", ACC_ONLY, gt3x_files(26)),
    "ActiLife bare": ("actilife_csv", ACC_ONLY, {"a.csv": actilife(lines(ACC / G))}),
    "ActiLife Dutch": (
        "actilife_csv",
        ACC_ONLY,
        {
            "a.csv": actilife(
                f"{named('Accelerometer {}')}\n" + lines(np.char.mod('"%.4f"', ACC / G)).replace(".", ","),
                "d-M-yyyy",
                "25-3-2024",
            )
        },
    ),
    "ActiLife IMU": (
        "actilife_csv",
        BOTH,
        {
            "a.csv": actilife(
                f"Timestamp,{named('Accelerometer {}')},Temperature,{named('Gyroscope {}')}\n"
                + lines(stamps(T, "%Y-%m-%dT%H:%M:%S.%f0Z"), ACC / G, T, DEG)
            )
        },
    ),
    "Sensor Logger Android": (
        "sensor_logger",
        BOTH,
        sensor_logger(
            TotalAcceleration=ACC, Accelerometer=ACC - GRAVITY, Gyroscope=GYRO, Magnetometer=ACC * 4
        ),
    ),
    "Sensor Logger iPhone": (
        "sensor_logger",
        BOTH,
        sensor_logger(
            Accelerometer=ACC - GRAVITY, Gravity=GRAVITY, Gyroscope=GYRO, AccelerometerUncalibrated=ACC / G
        ),
    ),
    "Sensor Logger watch and phone": (
        "sensor_logger",
        BOTH,
        {"a.zip": zipped(sensor_logger(TotalAcceleration=-ACC) | {"WristMotion.csv": wrist_motion(G)})},
    ),
    "Sensor Logger watch, standardised": ("sensor_logger", BOTH, {"WristMotion.csv": wrist_motion(1)}),
    "SensorLog": (
        "sensorlog",
        BOTH,
        {
            "a.csv": f"loggingTime(txt),deviceID(txt),accelerometerTimestamp_sinceReboot(s),"
            f"{named('accelerometerAcceleration{}(G)')},gyroTimestamp_sinceReboot(s),{named('gyroRotation{}(rad/s)')}\n"
            + lines(
                stamps(T // 1, "%Y-%m-%d %H:%M:%S.000 -0800"), [NAME] * 600, T + 77, ACC / G, T + 77, GYRO
            )
        },
    ),
    "phyphox, decimal comma": (
        "phyphox",
        BOTH,
        {
            "Accelerometer.csv": phyphox("Acceleration {} (m/s^2)", ACC, ";", ","),
            "Gyroscope.csv": phyphox("Gyroscope {} (rad/s)", GYRO, ";", ","),
            "meta/time.csv": _PHYPHOX_START.replace(",", ";").replace(".000;", ",000;"),
        },
    ),
    "phyphox, bare axes": (
        "phyphox",
        BOTH,
        {
            "Accelerometer.csv": phyphox("{} (m/s^2)", ACC, "\t"),
            "Linear Accelerometer.csv": phyphox("{} (m/s^2)", ACC - GRAVITY, "\t"),
            "Magnetometer.csv": phyphox("{} (µT)", ACC, "\t"),
            "Gyroscope.csv": phyphox("{} (rad/s)", GYRO, "\t"),
            "time.csv": _PHYPHOX_START,
        },
    ),
    "Physics Toolbox, clock times": (
        "physics_toolbox",
        BOTH,
        {
            "a.csv": "\ntime;gFx;gFy;gFz;wx;wy;wz;\n"
            + lines(
                [f"{s[:9]}0{s[9:12]}" for s in stamps(T, "%H:%M:%S:%f")],
                ACC / G,
                GYRO,
                [""] * 600,
                separator=";",
            )
            .replace(".", ",")
            .replace("-", "−")
        },
    ),
    "Empatica E4": (
        "empatica_e4",
        ACC_ONLY,
        {
            "e4.zip": zipped(
                {
                    "ACC.csv": f"{START_UNIX}.0, {START_UNIX}.0, {START_UNIX}.0\n50.0, 50.0, 50.0\n"
                    + lines(np.round(ACC / G * 64).astype(int)),
                    "EDA.csv": f"{START_UNIX}.0\n4.0\n" + lines(T),
                    "tags.csv": "",
                    "info.txt": "Notes on the files.",
                }
            )
        },
    ),
    "Movisens binary": ("movisens_unisens", BOTH, unisens("bin")),
    "Movisens CSV": ("movisens_unisens", BOTH, unisens("csv")),
    "Shimmer": (
        "shimmer_csv",
        BOTH,
        {
            "a.csv": '"sep=\t"\n'
            + f"S_TimestampSync_Unix_CAL,{named('S_Accel_WR_{}_CAL')},{named('S_Gyro_{}_CAL')},\n".replace(
                ",", "\t"
            )
            + "ms\t"
            + "m/(s^2)\t" * 3
            + "deg/s\t" * 3
            + "\n"
            + lines(np.char.mod("%.13E", _MS), ACC, DEG, [""] * 600, separator="\t")
        },
    ),
    "MetaWear": (
        "metawear_csv",
        BOTH,
        {
            f"Wrist_{number}.csv": "epoch (ms),time (01:00),elapsed (s),"
            + f"x-axis ({unit}),y-axis ({unit}),z-axis ({unit})\n"
            + lines(_MS, stamps(T), T, values)
            for number, (unit, values) in enumerate({"g": ACC / G, "deg/s": DEG, "T": ACC / 1e5}.items())
        },
    ),
    "Xsens DOT": (
        "xsens_dot_csv",
        BOTH,
        {
            "a.csv": f"{_DOT}{named('Acc_{}')},{named('Gyr_{}')}\n"
            + lines(_ROWS, _WRAPPING, ACC, DEG, separator=", ")
        },
    ),
    "Xsens DOT deltas": (
        "xsens_dot_csv",
        BOTH,
        {
            "a.csv": f"{_DOT}dq_W,{named('dq_{}')},dv[1],dv[2],dv[3]\n"
            + lines(_ROWS, _WRAPPING, T * 0 + 1, GYRO / 100, ACC / 50)
        },
    ),
    "Xsens MT Manager": (
        "xsens_mt",
        BOTH,
        {
            "a.txt": f"// Device:\nPacketCounter,SampleTimeFine,{named('Acc_{}')},{named('Gyr_{}')}\n"
            + lines(_ROWS, _ROWS * 200, ACC, GYRO)
        },
    ),
    "BioStamp": (
        "mc10_biostamp",
        BOTH,
        {
            "accel.csv": f"Timestamp (microseconds),{named('Accel {} (g)')}\n" + lines(_MS * 1000, ACC / G),
            "gyro.csv": f"Timestamp (microseconds),{named('Gyro {} (°/s)')}\n" + lines(_MS * 1000, DEG),
        },
    ),
    "EDF": ("edf", BOTH, {"a.edf": edf()}),
    "TSDF steps": ("tsdf", BOTH, tsdf("time_delta_ms", np.r_[0, np.full(599, 20.0)])),
    "TSDF relative": ("tsdf", BOTH, tsdf("relative_s", T)),
}
