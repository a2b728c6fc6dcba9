// 1:
// The object that keeps the function is handed over again as its base.
typedef void (*handler)(void);
struct button;
struct widget;
struct button *button_new(void);
void on_click(struct button *, handler);
void activate(struct widget *);
static struct widget *widget;
static void clicked(void) { activate(widget); }
int main(void) {
    struct button *button = button_new();
    on_click(button, clicked);
    widget = (struct widget *)button;
    activate(widget);
}
