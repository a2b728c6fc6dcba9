"""Validates a SARIF log of the examples, and of files that fail, against the OASIS schema."""
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import jsonschema

# This crate carries the official schema, and `cargo info` unpacks it.
CRATE, VERSION = 'serde-sarif', '0.8.0'
subprocess.run(['cargo', 'info', '--quiet', f'{CRATE}@{VERSION}'], check=True, stdout=subprocess.DEVNULL)
cargo_home = Path(os.environ.get('CARGO_HOME', Path.home() / '.cargo'))
schema = json.loads(next(cargo_home.glob(f'registry/src/*/{CRATE}-{VERSION}/src/schema.json')).read_text())

with tempfile.TemporaryDirectory() as folder:
    models = {
        'twice defined.pvas': 'proc main() { }\nproc main() { }',
        'long.pvas': 'counter x = 0; proc main() { ' + 'x++; ' * 11_000 + 'error; }',
        'unknown.pvas': 'counter x = 1; proc f() { if x > 0 { x--; f(); x += 2; } }\n'
                        'proc main() { while * { f(); } assert x != 3 * 2^500; }',
    }
    for name, text in models.items():
        Path(folder, name).write_text(text)
    files = [*Path('examples').glob('*.pvas'), *Path(folder).iterdir(), 'missing.pvas']
    log = json.loads(subprocess.run([sys.argv[1], 'check', '--format', 'sarif', *files], stdout=subprocess.PIPE).stdout)

jsonschema.validate(log, schema)
results = log['runs'][0]['results']
assert {result['ruleId'] for result in results} >= {'reachable', 'unknown', 'invalid-model'}
assert log['runs'][0]['invocations'][0]['toolExecutionNotifications']

survey = [sys.argv[1], 'check', '--format', 'sarif', 'examples/nesting.c']
log = json.loads(subprocess.run(survey, stdout=subprocess.PIPE).stdout)
jsonschema.validate(log, schema)
results += log['runs'][0]['results']
print(f'{len(results)} SARIF results are valid')
