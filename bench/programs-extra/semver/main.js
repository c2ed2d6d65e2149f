const semver = require('semver');

const versions = ['1.2.3', '1.10.0', '2.0.0-rc.1', '2.1.0', 'v0.9.1'].map((version) => semver.clean(version));
console.log(semver.rsort(versions), semver.maxSatisfying(versions, '^1.2 || ~0.9'));
console.log(semver.inc('2.0.0-rc.1', 'prerelease'), semver.diff('1.2.3', '1.10.0'), semver.coerce('release 3.4').version);
console.log(semver.intersects('1.x', '1.5.0 - 2'), semver.subset('~1.2.3', '>=1'), semver.gtr('3.0.0', '<2.5'));
console.log(semver.minVersion('>1.2.3 <2').format(), semver.simplifyRange(versions, '1.2.3 || 1.10.0'));
