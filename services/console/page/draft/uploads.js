// Files from the operator's device, in the form that the station takes.

/** @typedef {{name: string, base64: string}} Upload */

/** As the station's own limit. */
const MOST_BYTES = 64 << 20;

/**
 * @param {File[]} files
 * @returns {Promise<Upload[]>}
 */
export async function uploads(files) {
  if (files.reduce((bytes, file) => bytes + file.size, 0) > MOST_BYTES) {
    throw new Error(`The files may be ${MOST_BYTES >> 20} MiB together.`);
  }
  return Promise.all(files.map(file => new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onerror = () => reject(new Error(`${file.name} cannot be read.`));
    reader.onload = () => {
      const base64 = String(reader.result).split(';base64,')[1] || '';
      resolve({ name: file.webkitRelativePath || file.name, base64 });
    };
    reader.readAsDataURL(file);
  })));
}
