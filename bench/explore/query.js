// The example of the Jalangi paper's table 2.
exports.isValidQuery = function (url) {
  const slash = url.lastIndexOf('/');
  if (slash < 0) return false;
  if (!/\?q=[a-zA-Z]+/.test(url.substring(slash + 1))) return false;
  if (url.indexOf('http://') !== 0) return false;
  let host = url.substring('http://'.length, slash);
  if (host.indexOf('www.') === 0) host = host.substring('www.'.length);
  if (host !== 'google.com' && host !== 'live.com') return false;
  return true;
};
