# Checks from outside: signals and clips with known time, made without any of Biphase's code.
# Other people's recordings stay out of the repository. BIPHASE_RECORDINGS names their folder.

SEED := 1
SEEDS := 1 2 3 4 5
TIERS := core,hard,deep,field
GAUNTLET = $(PYTHON) -B tests/gauntlet/gauntlet.py --seed $(SEED)

.PHONY: gauntlet headline card recordings gauntlet-packages

gauntlet: gauntlet-packages
	$(GAUNTLET) '$(BIPHASE) read {} --format csv' --only $(TIERS)
	$(GAUNTLET) '$(BIPHASE) read {} --format csv --lookahead 0' --only hard --slack 0.05

# The README's table.
headline: gauntlet-packages
	$(PYTHON) -B scripts/headline.py tests/gauntlet $(BIPHASE) $(SEEDS)

card: gauntlet-packages
	$(PYTHON) -B tests/card/card.py $(BIPHASE) --seed $(SEED)

# `--workspace`, as in `cargo-test`, so that nothing is built again.
recordings: gauntlet-packages test-packages
	$(if $(BIPHASE_RECORDINGS),,$(error set BIPHASE_RECORDINGS: see docs/development.md))
	$(PYTHON) -B tests/gauntlet/recordings.py $(BIPHASE) "$(BIPHASE_RECORDINGS)"
	cargo test --locked --workspace --tests -- --ignored recorded

gauntlet-packages: $(if $(filter target/release/%,$(BIPHASE)),build)
	@scripts/need-debian gcc libc6-dev libltc-dev libsndfile1-dev ffmpeg espeak-ng
	@scripts/need-python $(VENV) numpy scipy soundfile
