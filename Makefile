BUILD_PACKAGES = gcc libc6-dev libmd0 libxxhash0 libsvn1 libpcre2-8-0 libgdbm6 diffutils
TEST_PACKAGES = subversion libsvn-dev rsync attr acl libcap2-bin age strace

SOURCES = $(shell find src native -type f) scripts/build.js package.json

.PHONY: build test lint clean

build: dist/lib/main.cache

dist/lib/main.cache: $(SOURCES) node_modules/.package-lock.json
	scripts/install-packages.sh $(BUILD_PACKAGES)
	node scripts/build.js

node_modules/.package-lock.json: package-lock.json
	npm ci --ignore-scripts --no-audit --no-fund

test: build
	scripts/install-packages.sh $(TEST_PACKAGES)
	scripts/unpack-original.sh
	node_modules/.bin/tap

lint: node_modules/.package-lock.json
	node_modules/.bin/tsc
	node_modules/.bin/eslint .
	node_modules/.bin/prettier --check .

clean:
	rm -rf dist .cache .tap
