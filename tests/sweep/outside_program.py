"""An outside solver for the tests. Usage: outside_program.py BEHAVIOUR DIMACS_FILE [ANYTHING]"""

import os
import subprocess
import sys
import time
from pathlib import Path

behaviour, file = sys.argv[1:3]
edges = [line.split()[1:] for line in Path(file).read_text().splitlines() if line.startswith("e")]
members = range(1, 21) if behaviour == "liar" else edges[0]
print("size 1")
print(f"size {len(members)}\nmembers {', '.join(map(str, members))}", flush=True)

if behaviour == "hang":
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
    Path(os.environ["SABOTAGE"], "grandchild").write_text(str(child.pid))
    time.sleep(600)
elif behaviour == "hog":
    subprocess.run([sys.executable, "-c", "import time; x = b'x' * 2**28; time.sleep(600)"])
elif behaviour == "crash":
    os.abort()
print("took 9,000,000 us" if behaviour == "late" else "took 1,234 us")
if behaviour != "unsure":
    print("proved")
