"""The headings that mga knows, for every format, in English and Indonesian.

Each field has its words, best first, in lower case and without spaces. Braces give alternatives,
as in a shell. A word that ends in `?` may mean something else, so it counts only where no surer
column has that field.
"""

from mga.model.plan import END, RELOAD, START  # noqa: F401  # released as names of this module
from mga.readers.units import Measure

# All of these are names of one port, so a list may have any number of them.
PORT_NAMES = {
    "port": "port portname mainportname ports harbour harbor pelabuhan hafen puerto "
    "namapelabuhan seaport portofcall {harbour,harbor}name",
    "name": "name names city location place terminal label nama "
    "{city,location,place,terminal}name kota lokasi",
    "code": "unlocode locode portcode code {port,un}{locode,code} portunlocode kode kodepelabuhan "
    "unloc unlocs unlocodes",
    "id": "id portid node no number nomor worldportindexnumber indexno portnumber",
    "alias": "alias aliases {alternate,alternative,alt,other,local}{,port}name{,s} "
    "namewodiacritics namalain",
}
_WITHIN = "{,position,pos,location,loc,coordinates,coords,coord,geo,geolocation,gps,port,koordinat}"
_SIDE = "{hemisphere,hemi,hem,dir,direction,ns,ew}"
PORT_POSITIONS = {
    "longitude": f"{_WITHIN}{{longitude,lon,long,lng,bujur}} längengrad longitud garisbujur "
    "{longitude,long,lon}deg{,rees}?",
    "latitude": f"{_WITHIN}{{latitude,lat,lintang}} breitengrad latitud garislintang "
    "{latitude,lat}deg{,rees}?",
    "x": "x xcoord xcoordinate easting coord{,inate}x posx {position,location,coordinates}x",
    "y": "y ycoord ycoordinate northing coord{,inate}y posy {position,location,coordinates}y",
    "position": "{coordinates,coordinate,coords,position,koordinat,titikkoordinat,posisi,gps}? "
    "{geometry,wkt,geolocation}? {latitude,lat}{longitude,lon,long,lng}? "
    "{longitude,lon,long,lng}{latitude,lat}?",
    "longitude_minutes": "{longitude,long,lon}min{,utes}",
    "latitude_minutes": "{latitude,lat}min{,utes}",
    "longitude_seconds": "{longitude,long,lon}sec{,onds}",
    "latitude_seconds": "{latitude,lat}sec{,onds}",
    "east_west": f"ew we eastwest btbb bbbt {{longitude,long,lon}}{_SIDE}",
    "north_south": f"ns sn northsouth luls lslu {{latitude,lat}}{_SIDE}",
    "country": "country countrycode",
}
_AMOUNT = "{,quantity,qty,volume,amount,cargo,demand}"
_WINDOW = "{tw,timewindow,window,berthwindow,berthingwindow,arrivalwindow,berth,slot}"
PORT_NEEDS = {
    "delivery": "delivery deliveries deliver demand discharge import imports "
    f"{{,weekly,total,cargo}}{{delivery,demand,discharge,import,unload,unloading}}{_AMOUNT} "
    "{to,cargoto}{deliver,discharge,unload} discharged disch drop dropoff linehaul inbound? "
    "{,jumlah,volume,muatan}bongkar bongkaran permintaan impor",
    "pickup": "pickup pickups backhaul export exports "
    f"{{,weekly,total,cargo}}{{pickup,backhaul,export,collection}}{_AMOUNT} "
    f"{{to,cargoto}}{{pickup,load,collect}} {{load,loading,loaded}}{_AMOUNT}? collect outbound? "
    "{,jumlah,volume}muat muatanbalik ekspor",
    "draft": "draft draught maxdraft maxdraught "
    "{,max,maximum}{,vessel,ship,port,berth,allowed,permitted,permissible,allowable}"
    "{draft,draught,sarat}{,limit,restriction,max,maks,maksimum,maksimal} "
    "{,water,berth,max,maximum,port}depth{,alongside}? kedalaman{,kolam,dermaga}?",
    "hours": "hours? porthours hoursinport servicetime service? stay "
    "{port,berth,service,call,stay,dwell,turnaround}{time,hours,duration,stay,days,minutes} "
    "{time,hours,days,minutes}{in,at}{port,berth} duration? handlingtime? laytime? "
    "{waktu,lama}{sandar,singgah,tambat,layanan,pelayanan,bongkarmuat,dipelabuhan}",
    "earliest": "earliest earliestarrival readytime opens open windowstart "
    f"{_WINDOW}{{start,from,open,opens,begin,early,earliest}} "
    "{earliest,opening,open}{time,start,from,eta,arrivaltime} opensat notbefore availablefrom "
    "{ready,opening,start,starttime,begin,from,early}? {jam,waktu}{buka,mulai} palingawal "
    "{buka,mulai}?",
    "latest": "latest latestarrival duedate duetime closes close windowend "
    f"{_WINDOW}{{end,to,until,close,closes,late,latest}} "
    "{latest,closing,close}{time,start,eta,arrivaltime} closesat notafter deadline "
    "{open,available}{until,to} {due,closing,end,endtime,finish,to,until,late}? "
    "{jam,waktu}{tutup,selesai} palinglambat bataswaktu tenggat {tutup,selesai,sampai}?",
    "window": "{tw,timewindow,window,berthwindow,berthingwindow,openinghours,workinghours}? "
    "{jamoperasional,jamoperasi,jamkerja}? windows? timewindows? laycan?",
    "prize": "prize prizes {skip,drop,omission}{cost,penalty}",
    "classes": "classes vesselclasses {allowed,permitted}{classes,vessels,ships} kelasdiizinkan",
    "cargo_ready": "cargoready cargoready{time,date,at,from} release{time,date} muatansiap",
    "time_zone": "{,port,local,iana}timezone{,name,id} tz{,name,id} {utc,gmt}offset zonawaktu "
    "{zone,zona,utc,gmt}?",
}
# The fields of a port's first window, and of further ones.
WINDOWS = [(f"earliest{n}", f"latest{n}", f"window{n}") for n in ("", "2", "3", "4")]
_NUMBERED = (
    "{earliest,opens,open,windowstart,twstart}#",
    "{latest,closes,close,windowend,twend}#",
    "{tw,timewindow,window}#?",
)
PORT_NEEDS |= {
    field: f"{PORT_NEEDS.get(field, '')} {words.replace('#', str(number))}"
    for number, fields in enumerate(WINDOWS, 1)
    for field, words in zip(fields, _NUMBERED, strict=True)
}
_REVENUE = "revenue revenue1 freight{,rate} revenueper{unit,ffe,teu,tonne} pendapatan uangtambang"
PORT_TARIFFS = {
    "dues": "dues {port,harbour,harbor,call}{dues,fee,fees,cost,charges} portcallcost{,fixed} "
    "costpercall biaya{pelabuhan,labuh}",
    "dues_per_capacity": "duespercapacity {dues,portdues,portcallcost}per{ffe,teu}",
    "handling": "handling{,cost,fee,charge,charges} thc costper{full,move} "
    "handling{,cost}per{unit,ffe,teu,tonne} biayabongkarmuat",
    "revenue": _REVENUE,
    "delivery_revenue": "{delivery,import}{revenue,freight,freightrate}",
    "pickup_revenue": "{pickup,export}{revenue,freight,freightrate}",
}
# A port or a cargo may state these, in the tramp trade.
HANDLING_RATES = {
    "load_rate": "{load,loading}rate",
    "discharge_rate": "{discharge,discharging,disch,unload,unloading}rate",
    "handling_rate": "handlingrate {cargo,loaddischarge}rate productivity",
}
TRANSSHIPMENT = {
    "transshipment": "{transshipment,transhipment,ts}{,cost,fee,charge,rate} costperfulltrnsf "
    "biaya{transshipment,alihkapal}"
}
PORT_HEADINGS = PORT_NAMES | PORT_POSITIONS | PORT_NEEDS | PORT_TARIFFS | HANDLING_RATES
LATE_COST = {"late_cost": "{late,lateness,delay}{cost,penalty} costperhourlate dendaketerlambatan"}
CARBON_ZONE = {"carbon_zone": "{carbon,co2,ets,euets}zone {,in}euets ets zonakarbon"}
PORT_HEADINGS |= TRANSSHIPMENT | LATE_COST | CARBON_ZONE

# The World Port Index writes 0 for a depth that it does not know.
ZERO_IS_UNKNOWN = (
    "{,offshore}maximumvesseldraft "
    "{channel,anchorage,cargopier,oilterminal,liquifiednaturalgasterminal}depth"
)

_ORIGIN = "asal pelabuhanasal dari pol portofloading loadport"
_DESTINATION = "tujuan pelabuhantujuan ke pod portofdischarge dischargeport"


def _end_of_a_leg(sides: str) -> str:
    """Headings such as `origin_port_id`. Both ends list them in one order, so that they pair up."""
    return (
        " ".join(
            f"{{{sides}}}{{,port,node,location,city,terminal}}{label} port{label}{{{sides}}} "
            f"port{{{sides}}}{label} {label}{{{sides}}}"
            for label in ("name", "code", "id", "locode", "unlocode")
        )
        + f" {{{sides}}}{{port,node,location,city,terminal}} port{{,of}}{{{sides}}}"
    )


_FROM = _end_of_a_leg("from,origin,orig,source,src,start,departure,dep,load,loading") + " orig src"
_TO = _end_of_a_leg("to,destination,dest,target,dst,end,arrival,arr,discharge") + " dst"
CANALS = ("suez", "panama", "kiel")
LEG_HEADINGS = {
    "from": "from fromport portfrom fromunlocode origin originport source start port1 von "
    f"{_ORIGIN} {{from,origin}}{{name,code,id,locode}} departureport {_FROM} porta node1",
    "to": "to toport portto tounlocode destination destinationport dest target end port2 nach "
    f"{_DESTINATION} {{to,destination}}{{name,code,id,locode}} arrivalport {_TO} portb node2",
    "distance": "distance distances dist seadistance length? nm? nmi? nautical? miles? km? jarak "
    "{sailing,leg,route,nautical}distance jarak{laut,tempuh,pelayaran} nauticalmiles?",
    "suez": "issuez",
    "panama": "ispanama",
    "kiel": "iskiel",
    "canal_draft": "canal{draft,draught} {,max}{draft,draught}?",
}
CARGO_HEADINGS = {
    "origin": f"origin from {{origin,from}}port {_ORIGIN} {_FROM}",
    "destination": f"destination to {{destination,to}}port dest {_DESTINATION} {_TO}",
    "quantity": "quantity cargo? demand volume? ffeperweek teuperweek teu? ffe? tonnes? "
    "qty amount? containers? weight? jumlah{,muatan} muatan? kuantitas",
    "revenue": _REVENUE,
}
_FIRST, _LAST = "{from,start,begin,opens,earliest}", "{to,until,by,end,closes,latest}"
_LAYCAN = "{laycan,laydays,loadwindow,loadingwindow,loaddate,loadingdate}"
_DISCHARGE = "{discharge,disch,delivery}"
BOOK_HEADINGS = {
    "name": "name cargo{name,id,no,number,ref,reference} id ref reference parcel fixture "
    "namamuatan",
    "origin": f"{CARGO_HEADINGS['origin']} lport",
    "destination": f"{CARGO_HEADINGS['destination']} disch{{,arging}}port disport dport",
    "quantity": f"{CARGO_HEADINGS['quantity']} cargo{{size,quantity}} size? tons? mt?",
    "revenue": f"{_REVENUE} rate?",
    "lump_sum": "lumpsum lumpsumfreight freightlumpsum totalfreight",
    "spot_cost": "spotcost spotcharter{,cost} relet{,cost} costofnottransporting",
    "required": "required mandatory coa coa{,or}spot contract? {,cargo,contract}type? "
    "status? kind?",
    "load_window": f"{_LAYCAN} laycanwindow",
    "load_from": f"{{{_LAYCAN[1:-1]},load,loading}}{_FIRST} earliestload{{,ing}} layday cargoready",
    "load_until": f"{{{_LAYCAN[1:-1]},load,loading}}{_LAST} latestload{{,ing}} "
    "cancel{ling,ing}{,date}",
    "discharge_window": f"{_DISCHARGE}{{window,date}}",
    "discharge_from": f"{_DISCHARGE}{{,window}}{_FIRST} earliest{_DISCHARGE}",
    "discharge_until": f"{_DISCHARGE}{{,window}}{_LAST} latest{_DISCHARGE} deliverby "
    "deadline duedate",
    "load_hours": "{load,loading}{hours,time,days}",
    "discharge_hours": "{discharge,discharging,disch}{hours,time,days}",
    "hours": "{time,hours,days}inport port{hours,time,days}",
    **HANDLING_RATES,
    "classes": f"{PORT_NEEDS['classes']} ships vessels",
    "aboard": "aboard onboard loadedon {aboard,onboard}{ship,vessel}",
    **LATE_COST,
}
LINER_CARGO_HEADINGS = {
    **{field: BOOK_HEADINGS[field] for field in ("name", "required")},
    **CARGO_HEADINGS,
    "max_transit": (
        "max{,imum}transit{,time,days,hours} transit{,time,days,hours,limit} waktutransit"
    ),
}
# The fields of a cargo's windows: the whole of each, and its two ends.
BOOK_WINDOWS = [
    f"{action}_{part}" for action in ("load", "discharge") for part in ("window", "from", "until")
]

_SHIP = "{vessel,ship,kapal}"
AVAILABILITY_HEADINGS = {
    "start_port": "startport startingport {open,opening}{port,position} portopen openat "
    "pelabuhan{awal,mulai}",
    "available_from": "{available,availability,avail,open,free,ready}{from,date,on,time} "
    "available{at,after,since} availability{start,starts} {date,time}{available,open,free} "
    "openingdate earliest{start,departure} notbefore tersedia{mulai,dari,sejak} "
    "tanggal{tersedia,siap}",
    "available_until": "{available,availability,avail,open,free}{until,till,to,through} "
    "availability{end,ends} {latest,last}return {return,back}by notafter redelivery{date,by} "
    "tersedia{sampai,hingga}",
}
FUEL_HEADINGS = {
    "fuel_price": "{fuel,bunker}price harga{bbm,bahanbakar}",
    "co2_per_tonne": "co2per{tonne,ton,t} {co2,emission,emissions,carbon}factor",
    "co2_price": "{co2,carbon,eua}price hargakarbon",
}
FLEET_HEADINGS = {
    "class": "vesselclass class classname shipclass kelas{,kapal}",
    "name": "name nama",
    "ship": f"{_SHIP}{{,name}} nameof{_SHIP} namakapal mv",
    "type": "vesseltype type shiptype {tipe,jenis}{,kapal}",
    "imo": f"{{,vessel,ship}}imo{{,number,no,nr}} {{no,nomor}}imo {_SHIP}id mmsi callsign",
    "count": "count quantity number? vessels? available? qty "
    f"{{numberof,noof,num}}{{vessels,ships}} {_SHIP}count ships? units? jumlah{{,kapal,unit}}",
    "capacity": "capacity cap teu? ffe? {nominal,cargo,max,maximum,vessel,ship,container}capacity "
    "{,nominal}intake maxload payload kapasitas{,muat,angkut,kapal} daya{muat,angkut}",
    "speed": "speed designspeed servicespeed knots? kecepatan{,dinas,kapal} "
    "{cruising,cruise,sailing,sea,average,avg}speed?",
    "draft": "draft draught {max,maximum,design,summer,laden,loaded,vessel,ship}{draft,draught}? "
    "sarat{,air,kapal}",
    "min_length": "minlength mintourlength tourlengthmin min{,imum}distance",
    "max_length": "maxlength maxtourlength tourlengthmax range max{,imum}{distance,range} "
    "jarakjelajah jangkauan",
    "hub": "hub starthub homehub",
    "end": "end endhub",
    "trips": "trips maxtrips",
    "max_round_trip": "maxroundtrip max{,imum}{hours,duration}",
    "cost_per_mile": "costpermile costper{nm,km,nauticalmile,unitoflength} unitdistancecost",
    "fixed_cost": "fixedcost costpertour costper{voyage,trip} biayatetap",
    "daily_cost": "dailycost costperday tcratedaily tcratedailyfixedcost charterrate charter "
    "dayrate hire {,daily}{hire,charter,charterhire,tc,timecharter}{,rate,cost} dailyrate "
    "{,biaya,tarif}sewa{,harian,kapal} biayaharian",
    "fuel_at_sea": "fuelatsea fuelperday fuel? fueluse consumption bunkertonperdayatdesignspeed "
    "{fuel,bunker,daily,}{consumption,cons}{,atsea,sea,sailing,steaming} sea{fuel,consumption} "
    "{konsumsi,konsumsibbm,konsumsibahanbakar,bbm}{,dilaut,berlayar}",
    "fuel_in_port": "fuelinport idleconsumption idleconsumptiontonday "
    "{fuel,bunker,}{consumption,cons}{inport,port,idle,atberth} {port,idle}{fuel,consumption} "
    "{konsumsi,konsumsibbm,konsumsibahanbakar,bbm}{dipelabuhan,sandar}",
    "min_speed": "{min,minimum,lowest}speed speed{min,minimum} kecepatan{min,minimum}",
    "max_speed": "{max,maximum,top}speed speed{max,maximum} kecepatan{maks,maksimum}",
    **{f"{canal}_fee": f"{canal}{{,canal}}{{fee,fees,toll,dues}}" for canal in CANALS},
    **AVAILABILITY_HEADINGS,
    **FUEL_HEADINGS,
}
TRAMP_FLEET_HEADINGS = FLEET_HEADINGS | {
    "capacity": f"{FLEET_HEADINGS['capacity']} dwcc dwt? deadweight?",
    "end": f"{FLEET_HEADINGS['end']} {{end,redelivery}}port",
}
CLASS_LEG_HEADINGS = {
    "class": " ".join(FLEET_HEADINGS[field] for field in ("class", "ship", "type")),
    **{field: LEG_HEADINGS[field] for field in ("from", "to", "distance")},
    "cost": "cost legcost",
}
# The fields that count only under profit or with `use`, each with its word there.
ON_REQUEST = {
    **dict.fromkeys(("min_speed", "max_speed"), "speeds"),
    **dict.fromkeys(("dues", "dues_per_capacity"), "dues"),
    "handling": "handling",
    **dict.fromkeys((*(f"{canal}_fee" for canal in CANALS), "canal_draft", "kiel"), "canal_fees"),
    **dict.fromkeys(("revenue", "delivery_revenue", "pickup_revenue"), ""),
}
_ALL = FLEET_HEADINGS | PORT_TARIFFS | LEG_HEADINGS
REQUEST_HEADINGS = {field: _ALL[field] for field in ON_REQUEST}
PLAN_HEADINGS = {
    "tour": "tour route vessel ship voyage rute trayek kapal",
    "port": "port portname name pelabuhan namapelabuhan",
    "vessel_class": "vesselclass class kelas",
    "call": "call",
    "lock": "lock locks locked kunci",
    "written_in": "writtenintour",
}
ACTIVITY_HEADINGS = {"cargo": "cargo cargoname muatan", "action": "action activity operation"}
ACTION_WORDS = {"load": "load loading l muat", "discharge": "discharge disch unload d bongkar"}
# The marks of locks in plan.xlsx.
KEEP, MADE, PIN = "keep tour", "made", "pin"
LOCK_WORDS = {KEEP: "keeptour keep tour", MADE: "made done callmade", PIN: "pin pinned"}
# The sheets of a planner's workbook, and the others of plan.xlsx.
SHEET_NAMES = {
    "ports": "ports port portlist pelabuhan",
    "fleet": "fleet vessels ships armada kapal",
    "settings": "settings setting pengaturan",
    "cargo": "cargo muatan",
    "distances": "distances distance jarak",
    "plan": "calls plan currentplan rencana",
    "help": "help",
    "results": "summary tours costs notes leftout carried front earnings voyages cargocarried "
    "cargoleft stranded sailingschedule services paths fullestlegs portmoves",
}
# What a plan may state where the problem leaves it open.
PLAN_CHOICES = {
    "vessels": "vessels ships",
    "speed": "speed kecepatan",
    "every": "every leavesevery serviceevery interval",
    "delivered": "delivered discharged bongkar",
    "picked_up": "pickedup loaded muat",
}

# Of these fields a table may have only one column, since two would state two values.
MEASURES: dict[str, Measure | None] = {
    **dict.fromkeys(("delivery", "pickup", "quantity", "capacity"), "cargo"),
    **dict.fromkeys(("hours", "cargo_ready", "max_round_trip"), "time"),
    **dict.fromkeys(("available_from", "available_until"), "time"),
    **dict.fromkeys((field for fields in WINDOWS for field in fields), "time"),
    **dict.fromkeys(("distance", "min_length", "max_length", "x", "y"), "length"),
    **dict.fromkeys(("latitude", "longitude"), "angle"),
    **dict.fromkeys(("fuel_at_sea", "fuel_in_port"), "fuel"),
    **dict.fromkeys(("draft", "canal_draft"), "depth"),
    **dict.fromkeys(("speed", "min_speed", "max_speed"), "speed"),
    **dict.fromkeys(("fixed_cost", "dues", *(f"{canal}_fee" for canal in CANALS)), "money"),
    **dict.fromkeys((field for field in PORT_TARIFFS if field != "dues"), "tariff"),
    **dict.fromkeys((*BOOK_WINDOWS, "load_hours", "discharge_hours"), "time"),
    **dict.fromkeys(HANDLING_RATES, "cargo"),
    **{"transshipment": "tariff", "max_transit": "time", "every": "time"},
    **dict.fromkeys(("lump_sum", "spot_cost", "cost"), "money"),
    "daily_cost": "hire",
    **{"late_cost": "delay", "fuel_price": "tariff", "co2_price": "tariff"},
    **dict.fromkeys(("count", "trips", "prize", "cost_per_mile", "co2_per_tonne"), None),
}

# Parts of words that make an unused heading worth a second look.
LIKE_A_RULE = (
    "cost price fee due tariff rate hire charge toll revenue prize penalt usd eur idr "
    "biaya harga tarif sewa draft draught depth sarat kedalaman length beam loa capac "
    "kapasitas load cargo demand deliver pickup weight dwt teu ffe tonn reefer volume quantit "
    "muat bongkar berat time hour window open clos start date day eta etd waktu jam tanggal "
    "speed knot fuel consum bunker kecepatan max min limit restrict allow forbid priorit "
    "require must batas count vehicle"
)
