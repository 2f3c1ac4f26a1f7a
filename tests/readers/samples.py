"""Small files that several tests share, and that the fuzzer damages."""

DOWNLOAD = "Date,Open,Adj Close\n02/04/2019,1,101.5\n02/05/2019,2,102.5\n"

# Each file has a series of this name with two quotes: 1204.5 on 11 March 2024, and 1219.25 on 14 March.
VENDOR_FILES = {
    "FRED": ("A", "observation_date,A\n2024-03-11,1204.5\n2024-03-12,.\n2024-03-14,1219.25\n"),
    "US Treasury": ("10 Yr", 'Date,"1 Mo","10 Yr"\n03/14/2024,5.1,1219.25\n03/11/2024,,1204.5\n'),
    "Federal Reserve": (
        "A",
        "Series Description,A yield\nUnit:,Points\nMultiplier:,1\nTime Period,A\n"
        "2024-03-11,1204.5\n2024-03-12,ND\n2024-03-14,1219.25\n",
    ),
    "ECB portal": (
        "Rate, daily (A.B)",
        'DATE,TIME PERIOD,"Rate, daily (A.B)"\n2024-03-11,11 Mar 2024,1204.5\n2024-03-14,14 Mar 2024,1219.25\n',
    ),
    "ECB reference rates": ("A", "Date,A,B,\n2024-03-14,1219.25,N/A,\n2024-03-11,1204.5,N/A,\n"),
    "ECB data service": ("A", "KEY,FREQ,TIME_PERIOD,OBS_VALUE\nA,D,2024-03-11,1204.5\nA,D,2024-03-14,1219.25\n"),
    "Bundesbank": (
        "A",
        '"";A;A_FLAGS\n"";Ein Kurs, täglich;\nDezimalstellen;2;\nEinheit;USD;\nStand vom;15.03.2024 16:01:15 Uhr;\n'
        '2024-03-10;.;Kein Wert vorhanden\n2024-03-11;1204,5;\n2024-03-14;1219,25;\n"";Bemerkung zur Reihe;\n',
    ),
    "Bank of England": ("An index  ABCD", '"Date","An index  ABCD"\n"14 Mar 24","1219.25"\n"11 Mar 24","1204.5"\n'),
    "EIA": ("A", "A price\nhttps://example.com/a\nData Source: X\nDay,A\n03/14/2024,1219.25\n03/11/2024,1204.5\n"),
    "Cboe": ("A", "For information, without warranty\n,\nTrade Date,A\n3/11/2024,1204.5\n3/14/2024,1219.25\n"),
    "Yahoo": ("Close", "Date,Close\n2024-03-11,1204.5\n2024-03-12,null\n2024-03-14,1219.25\n"),
    "yfinance": (
        "A Close",
        "Price,Close,Close,High,High\nTicker,A,B,A,B\nDate,,,,\n2024-03-11,1204.5,1,2,3\n2024-03-14,1219.25,1,2,3\n",
    ),
    "Stooq": ("A", "<TICKER>,<PER>,<DATE>,<TIME>,<CLOSE>\nA,D,20240311,000000,1204.5\nA,D,20240314,000000,1219.25\n"),
    "Investing.com": (
        "Zuletzt",
        '"Datum","Zuletzt","Vol."\n"14.03.2024","1.219,25","1,2M"\n"11.03.2024","1.204,50","-"',
    ),
    "Nasdaq": ("Close/Last", "Date, Close/Last, Volume\n03/14/2024, $1219.25, --\n03/11/2024, $1204.5, 31\n"),
    "Bloomberg": (
        "B Index",
        "A Index,PX_LAST,B Index,PX_LAST\n2024-03-07,5,2024-03-11,1204.5\n2024-03-08,6,2024-03-14,1219.25\n"
        "2024-03-11,7,,\n",
    ),
    "Bloomberg with titles": (
        "B Index",
        "A Index,,,B Index,\nDate,PX_LAST,,Date,PX_LAST\n2024-03-07,5,,2024-03-11,1204.5\n,,,2024-03-14,1219.25\n",
    ),
    "pairs with named dates": (
        "B",
        "A date,A,Datum B,B\n2024-03-07,5,2024-03-11,1204.5\n2024-03-08,6,2024-03-14,1219.25",
    ),
    "pairs under their names": ("B", "Date,A,Date,B\n2024-03-07,5,2024-03-11,1204.5\n2024-03-08,6,2024-03-14,1219.25"),
}

# In each file, the data of the column x are 1.5, -2 and 4.25.
SAME_AMOUNTS = [
    "x\n1,5\n-2\n4,25\n",
    "date,x,y\n,-,-\n2024-03-11,1.5,1\n2024-03-12,-2,1\n2024-03-13,4.25,1\n",
    "```\nMade by: Risk\nx\n1.5\n-2\n4.25\n```",
    "sep=|\nx|y\n1.5|1\n-2|1\n4.25|1\n",
    "Losses\n\nx\nEUR\n1.5\n\n-2\n4.25\n\nSource: our own books\n",
    "```csv\nx,y\n1.5,1\n-2,1\n4.25,1\n```\n",
    "Rows:,3\nMade by,Risk\n\nx,y\n1.5,1\n-2,1\n4.25,1\nTotal,3\n",
    "Group,Group\nx,y\n1.5,1\n-2,1\nx,y\n4.25,1\n",
    "scenario,x\nup,1.5\ndown,-2\nSubtotal,-0.5\nflat,4.25\nTotal,3.75\nAverage,1.25\n",
    "Report, final, 2024\nDatum;x\n;EUR\n2024-03-11;1,5\n2024-03-12;-2\n2024-03-13;4,25\nSumme;3,75\n",
    "x,date\n1.5,2024-03-11\n-2,2024-03-12\n4.25,2024-03-13\n3.75,Total\n3 rows were exported\n",
    "date,x\nyyyy-mm-dd,amount\n45362,1.5\n45363,-2\n45364,4.25\n",
    ",x,y,Total\n0,1.5,1,2.5\n1,-2,1,-1\n2,4.25,1,5.25\n",
    "Year,x,y,Total P&L\n2021,1.5,1,2.5\n2022,-2,1,-1\n2023,4.25,1,5.25\n",
    "Scénario;x\n1;1,5\n2;-2\n3;4,25\nTotal général;3,75\n",
    "Event ID,Name,x\n7,Crash 1987,1.5\n9,Lehman,-2\n12,Covid,4.25\n",
    "Handelstag;x\n20240313;4,25\n20240312;-2\n20240311;1,5\n",
    "Trade date,x\n45364,4.25\n45363,-2\n45362,1.5\n",
    "Scenario date,x\n2024-03-13,4.25\n2024-03-12,-2\n2024-03-11,1.5\n",
]

# Each file of P&L, with a part of the message that refuses it.
REFUSED_LAYOUTS = {
    "x\nabout 1.5\n2\n3\n": "row 1 and row 2 could each be the column names",
    "pnl\nabout 1.5\n2\n3\n": "row 2, column pnl: 'about 1.5' is not a number",
    "x\n1\nlots\n2\n3\n4\n": "row 3, column x: 'lots' is not a number",
    "x\n1\n2\nabout 3 EUR\n": "row 4, column x: 'about 3 EUR' is not a number",
    "x\nn/a\n2\n3\n": "row 2, column x: 'n/a' has no value",
    "1.5\n2\n3\n": "row 1 looks like data",
    "date,x\n,1\n2024-03-12,2\n2024-03-13,3\n": "row 2, column date: the cell is empty",
    "date,x\nMonday,1\n2024-03-12,2\n2024-03-13,3\n": "row 2, column date: 'Monday' is not a date",
    "date,x\n2024-03-11,lots\n2024-03-12,2\n2024-03-13,3\n": "row 2, column x: 'lots' is not a number",
    "date,x\n2024-03-11,1\n2024-03-12,2\n,3\n": "row 4, column date: the cell is empty",
    "date,x,y\n2024-03-11,1,2\n2024-03-12,2,3\n2024-03-13,3": "row 4 has 2 cells and the header has 3",
    "date,x\n2024-03-11,1\n2024-03-12,1,200\n2024-03-13,3": "row 3 has 3 cells and the header has 2",
    "Loss, EUR\n1,5\n2,25\n": "Set separator to none or comma",
    "x\n1\n2\n3\n4\n5\n6\n7\n8\n36\n": "Set last_row to 9 to leave it out, or 10 to keep it",
    "scenario,x\nGood,1\nBad,2\nAverage,3\n": "row 4 may be data, or may sum up",
    "scenario,x\n" + "".join(f"s{n},{n}\n" for n in range(1, 9)) + "Net,36\n": "row 10 is the sum of the rows",
    "scenario,x\n1,5\n2,7\n3,4\nVaR 99%,7\n": "Set last_row to 4 to leave it out, or 5 to keep it",
    "scenario,x\nS1,5\nS2,7\nS3,4\nVaR 99%,7\n": "row 5 is not named like the scenarios above it",
    "Year,x\n1,5\n2,7\n3,4\n,16\n": "row 5, column Year: the cell has no value",
    "date,x\n2024-03-12,2\n#REF!,#REF!\n2024-03-13,3\n": "row 3, column date: '#REF!' is not a date",
    "\x1c": "row 1 has no column names",
    "x,X\n1,2\n": "two columns named 'X'",
    "<!DOCTYPE html><p>Sign in": "is a web page or XML",
}
