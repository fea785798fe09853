"""Made-up XML telegrams and prose bulletins about a made-up typhoon 2614."""

from datetime import datetime, timedelta

NS = "http://xml.kishou.go.jp/jmaxml1/"
TRACK_TITLE = "台風解析・予報情報（５日予報）（Ｈ３０）"
T0 = "2026-09-30T21:00:00+09:00"


def telegram(
    title, body, *, head_title="", headline="", tags="", event_id="TC2617", serial="12",
    info_type="発表", status="通常",
):  # fmt: skip
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<Report xmlns="{NS}" xmlns:eb="{NS}elementBasis1/">
<Control><Title>{title}</Title><DateTime>2026-09-30T12:43:07Z</DateTime>
<Status>{status}</Status><PublishingOffice>気象庁</PublishingOffice></Control>
<Head xmlns="{NS}informationBasis1/"><Title>{head_title}</Title>
<ReportDateTime>2026-09-30T21:45:00+09:00</ReportDateTime><TargetDateTime>{T0}</TargetDateTime>
<EventID>{event_id}</EventID><InfoType>{info_type}</InfoType><Serial>{serial}</Serial>
<Headline><Text>{headline}</Text>{tags}</Headline></Head>
<Body xmlns="{NS}body/meteorology1/">
{body}
</Body>
</Report>
"""


def part(kind, content):
    return f"<Property><Type>{kind}</Type>{content}</Property>"


def name_part(number="2614", remark=""):
    names = "<Name>KOTO</Name><NameKana>コト</NameKana>" if number else "<Name/><NameKana/>"
    content = f"{names}<Number>{number}</Number><Remark>{remark}</Remark>"
    return part("呼称", f"<TyphoonNamePart>{content}</TyphoonNamePart>")


def pair(tag, kind, units, values, extra=""):
    return "".join(
        f'<eb:{tag} type="{kind}" unit="{unit}"{extra}>{value}</eb:{tag}>'
        for unit, value in zip(units, values, strict=False)
    )


def wind(kind, *values, extra=""):
    return pair("WindSpeed", kind, ("ノット", "m/s"), values, extra)


def axes(*sides, kind="半径"):
    return "<eb:Axes>{}</eb:Axes>".format(
        "".join(
            f"<eb:Axis><eb:Direction>{side}</eb:Direction>"
            f"{pair('Radius', kind, ('海里', 'km'), radii)}</eb:Axis>"
            for side, *radii in sides
        )
    )


def wind_area(kind, speeds, *sides):
    circle = f"<eb:Circle>{axes(*sides)}</eb:Circle>"
    return f'<WarningAreaPart type="{kind}">{wind("風速", *speeds)}{circle}</WarningAreaPart>'


def block(label, time, *parts):
    kinds = "".join(f"<Kind>{content}</Kind>" for content in parts)
    return (
        f'<MeteorologicalInfo><DateTime type="{label}">{time}</DateTime>'
        f"<Item>{kinds}</Item></MeteorologicalInfo>\n"
    )


def classes(category, size="", intensity=""):
    return (
        f"<ClassPart><eb:TyphoonClass>{category}</eb:TyphoonClass><eb:AreaClass>{size}"
        f"</eb:AreaClass><eb:IntensityClass>{intensity}</eb:IntensityClass></ClassPart>"
    )


CENTRE = f"""<CenterPart>
<eb:Coordinate type="中心位置（度）" condition="正確">+24.6+131.9/</eb:Coordinate>
<eb:Coordinate type="中心位置（度分）" condition="正確">+2435+13155/</eb:Coordinate>
<Location>南大東島の南南東約150km</Location><eb:Direction>北北西</eb:Direction>
{pair("Speed", "移動速度", ("ノット", "km/h"), (11, 20))}
<eb:Pressure unit="hPa">935</eb:Pressure></CenterPart>"""
FORECAST_CENTRE = f"""<CenterPart><ProbabilityCircle type="予報円">
<eb:BasePoint type="中心位置（度）">+29.1+129.4/</eb:BasePoint>
{axes(("", 65, 120), kind="７０パーセント確率半径")}</ProbabilityCircle>
<Location>奄美市付近</Location><eb:Direction condition="不定"/>
<eb:Speed unit="ノット" condition="ほとんど停滞"/><eb:Pressure unit="hPa">950</eb:Pressure>
</CenterPart>"""
WINDS = (
    "<WindPart>"
    + wind("最大風速", 95, 50, extra=' condition="中心付近"')
    + wind("最大瞬間風速", 135, 70)
    + "</WindPart>"
    + wind_area("暴風域", (50, 25), ("", 90, 165))
    + wind_area("強風域", (30, 15), ("南西", 210, 390), ("北東", 300, 560))
)


def vptw(*, number="2614", remark="", category="台風(TY)", **head):
    centre = part("中心", CENTRE)
    blocks = (
        block(
            "実況", T0, name_part(number, remark),
            part("階級", classes(category, "大型", "非常に強い")), centre, part("風", WINDS),
        ),
        block("推定　１時間後", "2026-09-30T22:00:00+09:00", centre),
        block(
            "予報　４５時間後", "2026-10-02T18:00:00+09:00", part("中心", FORECAST_CENTRE),
            part("風", f"<WindPart>{wind('最大風速', 0, 0)}</WindPart>"),
            part("風", wind_area("暴風警戒域", (50, 25), ("", "", ""))),
        ),
    )  # fmt: skip
    body = f"<MeteorologicalInfos>{''.join(blocks)}</MeteorologicalInfos>"
    return telegram(TRACK_TITLE, body, **head)


def vpta(areas, **head):
    """``areas`` maps a code to its three-hourly values, of which the highest is its total."""

    def item(code, cells):
        values = "".join(
            f'<FiftyKtWindProbability{ref} unit="%">{value}</FiftyKtWindProbability>\n'
            for ref, value in cells
        )
        content = f"<FiftyKtWindProbabilityPart>{values}</FiftyKtWindProbabilityPart>"
        return (
            f"<Item><Kind>{part('台風の暴風域に入る確率', content)}</Kind><Area><Name>区域</Name>"
            f"<Code>{code}</Code><Prefecture>八重山地方</Prefecture>"
            "<PrefectureCode>474000</PrefectureCode></Area></Item>"
        )

    def start(index):
        return (datetime.fromisoformat(T0) + timedelta(hours=3 * index)).isoformat()

    count = max(map(len, areas.values()))
    defines = "".join(
        f'<TimeDefine timeId="{i + 1}"><DateTime>{start(i)}</DateTime>'
        "<Duration>PT3H</Duration></TimeDefine>"
        for i in range(count)
    )
    totals = "".join(item(code, [("", max(values))]) for code, values in areas.items())
    series = "".join(
        item(code, [(f' refID="{i + 1}"', value) for i, value in enumerate(values)])
        for code, values in areas.items()
    )
    body = f"""<MeteorologicalInfos>{block("", T0, name_part())}
<MeteorologicalInfo><DateTime>{T0}</DateTime><Duration>PT{3 * count}H</Duration>{totals}
</MeteorologicalInfo><TimeSeriesInfo><TimeDefines>{defines}</TimeDefines>{series}</TimeSeriesInfo>
</MeteorologicalInfos>"""
    return telegram("台風の暴風域に入る確率", body, **head)


PROSE_TITLE = "令和８年　台風第１４号に関する情報　第１２号　（位置）"
PROSE = """　超大型で猛烈な台風第１４号は、３０日２１時には
硫黄島の西南西約３１０キロの
北緯２３度４５分、東経１３８度３０分にあって、
１時間におよそ１０キロの速さで西北西へ進んでいます。
中心の気圧は９０５ヘクトパスカル
中心付近の最大風速は５５メートル、最大瞬間風速は７５メートルで
中心から半径２８０キロ以内では風速２５メートル以上の暴風となっています。
また、中心の西側７００キロ以内と東側８５０キロ以内では
風速１５メートル以上の強い風が吹いています。
　この台風は３０日２２時には、父島付近の
北緯２３度５０分、東経１３８度２５分にあって、
ほとんど停滞しているものと推定されます。
　台風はこの後、温帯低気圧に変わり、７２時間後の３日２１時には
アリューシャンの南の北緯４４度、西経１７８度３０分を中心とする
半径３７０キロの円内に達する見込みです。
中心の気圧は９６４ヘクトパスカル、最大風速は２３メートルが予想されます。
予報円の中心から半径５２０キロ以内では
風速２５メートル以上の暴風域に入るおそれがあります。
　なお、台風や温帯低気圧の中心が予報円に入る確率は７０％です。
"""


def zenkoku(
    text=PROSE, *, title=PROSE_TITLE, date="令和８年９月３０日２１時４５分",
    headline="　台風は西北西へ\n進んでいます。", heading="ｾﾞﾝｺｸﾀｲﾌｳ21 ｷｼﾖｳ",
):  # fmt: skip
    return f"{heading}\n{title}\n{date}　気象庁発表\n\n（見出し）\n{headline}\n\n（本文）\n{text}="


def vpti(text=PROSE, *, title=PROSE_TITLE, **head):
    body = f'<Comment><Text type="本文">{text}</Text></Comment>'
    headline = "　台風は西北西へ進んでいます。"
    return telegram("全般台風情報（定型）", body, head_title=title, headline=headline, **head)


def vpzj(subject="台風第１４号", **tags):
    kinds = "".join(
        f"<Kind><Name>{name}</Name><Condition>{value}</Condition></Kind>"
        for name, value in tags.items()
    )
    text = (
        "前線は、３０日１８時には本州の南にあって、停滞しています。"
        "強い台風第１４号は、３０日２０時には八丈島の南約９０キロにあって、"
        "ゆっくりした速さで北東へ進んでいます。中心の気圧は９６５ヘクトパスカルです。"
        "関東地方の最大風速は２５メートルの見込みです。"
    )
    rain = '<eb:Precipitation refID="1" type="２４時間最大雨量" unit="mm">250</eb:Precipitation>'
    body = f"""<MeteorologicalInfos>{block("", T0, part("気象概況", f"<Text>{text}</Text>"))}
<TimeSeriesInfo><TimeDefines><TimeDefine timeId="1"><DateTime>{T0}</DateTime>
<Duration>P1D</Duration></TimeDefine></TimeDefines><Item><Kind>{part("雨の予想", rain)}</Kind>
<Area><Name>東海地方</Name><Code>010400</Code></Area></Item></TimeSeriesInfo></MeteorologicalInfos>"""
    return telegram(
        "全般気象解説情報",
        body,
        head_title=f"全般気象解説情報（{subject}）",
        tags=f"<Information><Item>{kinds}</Item></Information>",
        event_id="ZJPTK260001",
    )


def vpzu(**head):
    rising = (
        "<WindPart><Becoming><TimeModifier>今後１８時間以内に</TimeModifier>"
        f"<eb:WindDirection>北東</eb:WindDirection>{wind('風速', 30)}{wind('最大風速', 40)}"
        "</Becoming></WindPart>"
    )
    front = part("寒冷前線", "<CoordinatePart><eb:Line>+40+175/+36-178/</eb:Line></CoordinatePart>")
    body = f"""<MeteorologicalInfos type="全般海上警報">
<MeteorologicalInfo><DateTime>{T0}</DateTime>
<Item><Kind><Name>海上台風警報</Name><Code>23</Code>{name_part()}</Kind>
<Kind><DateTime type="実況">{T0}</DateTime>
{part("熱帯低気圧", classes("台風") + CENTRE)}{part("風", WINDS)}</Kind>
<Kind><DateTime type="予報　２４時間後">2026-10-01T21:00:00+09:00</DateTime>
{part("熱帯低気圧", FORECAST_CENTRE)}</Kind>
<Area><Name>熱帯低気圧</Name><eb:Circle>
<eb:BasePoint type="２４時間後位置（度）">+29.1+129.4/</eb:BasePoint>{axes(("", 300))}</eb:Circle>
</Area></Item>
<Item><Kind><Name>海上強風警報</Name><Code>21</Code>{part("風", rising)}</Kind>
<Area><Name>緯度経度領域</Name><eb:Polygon>+40+170/+45+180/+40-175/+40+170/</eb:Polygon></Area></Item>
<Item><Kind>{front}</Kind></Item>
</MeteorologicalInfo></MeteorologicalInfos>"""
    return telegram("全般海上警報（定時）（Ｒ０８）", body, event_id="", serial="", **head)
