"""What a plain table's columns are called. Patterns match a name's lower-case letters and digits."""

import functools
import re

_W = "(?:sea)?(?:surface)?(?:waves?)?"
_HEIGHT, _PERIOD, _WAY = "(?:height|ht|hgt)s?", "(?:period|per)", "(?:from|to)?dir(?:ection|n)?(?:from|to)?"
_TOTAL, _AT = "(?:total|tot|combined)?", r"(?:\d+[m米]高?度?)?"
_SPEED, _MEAN = "(?:speed|spd|velocity|vel)", "(?:mean|average|avg)"

# The fields of a time, from the largest down.
CALENDAR = {
    "year": "years?|yyyy|yy|yr|年份?|jahr|année|año|jaar",
    "month": "months?|mo|mon|mth|月份?|monat|mois|mes|maand",
    "day": "days?|dd|dy|dayofmonth|日|tag|jour|día|dag",
    "hour": "hours?|hh|hh24|hrs?|小?[时時]|[时時]次|stunde|heure|uur",
    "minute": "minutes?|mins?|mn|mi|nn|分[钟鐘]?|minuten?|minuto|minuut",
    "second": "seconds?|secs?|ss|秒[钟鐘]?|sekunden?",
    "millisecond": "mill?isec(?:ond)?s?|msecs?|ms|毫秒",
}
# Named as in records.nc.
PARAMETERS = {
    "hm0": f"(?:hm[0o]|hs){_TOTAL}|vhm0|wssh|hsig|hsign|swh|wvht|vtdh"
    f"|{_TOTAL}{_W}sig(?:n|nif|nificant)?{_W}{_HEIGHT}"
    f"(?:ofcombinedwindwavesandswell)?|有效波高|[示有][性义義]波高|waves?{_HEIGHT}|[波浪]高",
    "h13": "h13|h3|vavh|whth|三分之一大?波高|13大?波(?:平均波)?高",
    "h10": "h110|h10|vh110|十分之一大?波高|110大?波(?:平均波)?高",
    "hmax": f"hmax|vzmx|vcmx|wmxh|max(?:imum)?(?:individual)?{_W}{_HEIGHT}|{_W}maximumheight|最大[波浪]高",
    "hmean": f"hmean|havg|hav|vhza|{_MEAN}{_W}{_HEIGHT}|平均波高",
    "tp": f"tp{_TOTAL}|tpeak|rtp|pp1d|dpd|vtpk|wppe|{_W}(?:spectral)?(?:peak|dominant){_W}{_PERIOD}"
    "|[谱譜]?峰值?[周週]期|尖峰週期",
    "tm02": "tm02|t02|tm2|mp2|apd|vtm02",
    "tz": f"tz|tmean|tavg|tav|tm|vtza|wpmh|{_MEAN}?{_W}zero(?:up|down)?cross(?:ing)?{_W}{_PERIOD}"
    f"|{_W}{_MEAN}{_W}{_PERIOD}|(?:平均波?|平均跨零|[跨过]零)[周週]期",
    "tm01": "tm01|t01|tm1|mp1|wpfm",
    "te": f"te|tm10|t0m1|mwp|vtm10|{_W}energy{_PERIOD}",
    "t13": f"t13|t3|tsig|vavt|sig(?:nificant)?{_W}{_PERIOD}|有效波?[周週]期|13大?波[周週]期",
    "tmax": "tmax|thmax|vtzm|最大波?[周週]期",
    "dir_peak": f"dp|dirp|dirtp|pdir|pwd|vped|wpdi|{_W}(?:peak|dominant){_W}{_WAY}|[谱譜]峰波?方?向|主波向",
    "dir_mean": f"mwd|mdir|dirm|dirwaves?|dm|vmdr|vdir|sswmd|{_W}{_MEAN}?{_W}{_WAY}|(?:平均)?[波浪]向",
    "spread_peak": "wpds|vpsp|sprtp|peak(?:dir(?:ectional)?)?spread(?:ing)?",
    "spread": f"spr|dspr|{_MEAN}?{_W}(?:dir(?:ectional)?)?spread(?:ing)?",
    "wind_speed": rf"{_AT}{_MEAN}?wind{_SPEED}?{_MEAN}?(?:at\d+m)?|speedwind"
    rf"|wspd|ws\d*|w10|wnd|si10|windgeschwindigkeit|{_AT}(?:平均)?[风風]速",
    "wind_direction": rf"{_AT}{_MEAN}?(?:wind|wnd){_WAY}(?:at\d+m)?|dirwind|wdir|wd\d*|d10|windrichtung"
    f"|{_AT}(?:平均)?[风風]向",
    "wind_east": "u10|uwnd|xwnd|uwind|windu|eastwardwind",
    "wind_north": "v10|vwnd|ywnd|vwind|windv|northwardwind",
    "current_speed": f"(?:surface)?cur(?:rent)?{_SPEED}|current|cur|cspd|hcsp|海?流速",
    "current_direction": f"(?:surface)?cur(?:rent)?{_WAY}|cdir|hcdt|海?流向",
    "current_east": "ucur|xcur|uo|currentu",
    "current_north": "vcur|ycur|vo|currentv",
    "dpt": "(?:water)?depth|dpt|水深",
}
_ROLES = {
    **CALENDAR,
    "day_of_year": "doy|yday|yearday|dayofyear|jday|julianday|年积日",
    "zone": "tz(?:one|name)|(?:time)?zone|utcoffset|[时時][区區]",
    "meridiem": "ampm",
    "fraction": "frac(?:tion(?:al)?)?(?:of)?(?:sec(?:ond)?s?)|subsec(?:ond)?s?|hundredths?"
    "|centisec(?:ond)?s?",
    "time": r"t|(?!issue|init|forecastref)(?:\w*(?:date|time)s?(?:stamp|index|string)?|stamp|epoch|unix"
    r"|posixt?|elapsed|utc|gmt|datenum|m?jd"
    r"|hhmm(?:ss)?|yyyymmdd\w*|zeit|datum|fecha|hora|tijd|\w{0,4}(?:[时時][间間刻]|日期))",
    "elevation": "elev(?:ation)?|eta|η|zeta|z|(?:sea|water|free|wave)?(?:surface)?(?:elevation"
    "|surface)|(?:water|sea)?level|wl"
    "|(?:vertical)?displacement|波面(?:高程|高度|位移|升高)?|水面(?:高程)?|水位|高程",
    "heave": "(?:ship)?heave|升沉|垂[荡盪]|起伏",
    "air_pressure": "(?:air|atm(?:ospheric)?|baro(?:metric)?|sealevel)press?(?:ure)?|baro(?:meter)?"
    "|[ms]slp?|slp|patm|大?[气氣][压壓]",
    "pressure": "(?:hull|water|sea|bottom|abs(?:olute)?|gauge|total)?(?:press?(?:ure)?|p)(?:head"
    "|abs(?:olute)?|gauge)?"
    "|head|(?:[绝絕][对對])?水?[压壓][力强強]|水[压壓]",
    "frequency": "f|freq(?:uency|uencies)?|(?:angular|circular)freq(?:uency)?|omega|ω|[圆角]?[频頻]率",
    "density": "s|e|sf|ef|sω|psd|efth|(?:spectral|variance|energy|power)*density|spectrum|energy"
    "|[谱譜](?:密度|值)?",
    "bandwidth": "df|bandwidth",
    **PARAMETERS,
    "unit": "units?|uom|[单單]位",
    "station": r"(?:station|site|buoy|platform|sensor|location|point|device|stn)(?:id|name|no|number"
    r"|code)?|[测測]?站[点點号號名位]?",
    "flag": r"(?:qc|quality)(?:control)?(?:flag|code)?|flag|status|valid(?:ity)?|error(?:code)?"
    r"|[质質]量(?:控制|标志|标识)?符?|质控符?",
    "irrelevant": r"|\w*temp\w*|sst|batt\w*|volt\w*|index|idx|id|no|nr|n|row|record|sample"
    r"|count(?:er)?|burst|origin|dof|(?:issue|init|forecastref)\w*"
    r"|lat(?:itude)?|lon(?:g|gitude)?|x|y|salinity|comments?|remarks?|notes?|序号|编号|备注|\w*温度?"
    r"|电压|[经纬]度",
}
_PATTERNS = {role: re.compile(pattern) for role, pattern in _ROLES.items()}
# By these a Chinese code page is told from another.
_CHINESE = (
    "时间 時間 时刻 時刻 日期 波面 水面 水位 高程 升沉 压力 壓力 波高 频率 頻率 单位 單位"
    " 周期 週期 小时 分钟 风速 風速"
)
KNOWN_WORDS = _CHINESE.split()


def bare(name: str) -> str:
    return re.sub(r"[\W_]+", "", name.lower())


@functools.lru_cache(maxsize=4096)
def role_of(name: str) -> str:
    """What a name without its unit stands for, or "". It may end in a sensor's number, or its symbol."""
    if re.fullmatch(r"(?i)times?[\W_]s", name):  # Seconds, not a plural.
        return ""
    words = re.split(r"[\s_]+|(?<=[\u4e00-\u9fff])(?=[a-z])", name.lower().strip())
    if role := _role(bare(name)):
        return role
    head, tail = _role(bare("".join(words[:-1]))), bare(words[-1])
    if head and len(words) > 1 and (re.fullmatch(r"\d+m?", tail) or _role(tail) == head):
        return head
    return "flag" if head and _role(tail) == "flag" else ""


def _role(name: str) -> str:
    return next((role for role, pattern in _PATTERNS.items() if pattern.fullmatch(name)), "")


def spelling_rank(role: str, name: str) -> int:
    """Of two columns with one role, the one with the more exact name has the lower rank."""
    if role.startswith("wind_"):  # Limits on wind are usually given at 10 m.
        return abs(int(height[0]) - 10) if (height := re.search(r"\d+", name)) else 0
    exact = {"hm0": ("hm0", "hmo", "vhm0", "wssh", "hs", "hsig", "swh"), "tz": ("tz", "vtza")}.get(role, ())
    return exact.index(name) if name in exact else len(exact) + ("sig" not in name and "有效" not in name)
